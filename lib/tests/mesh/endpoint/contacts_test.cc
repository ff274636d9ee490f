// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/test_mesh.h"

namespace gr::hamnet70::mesh {
namespace {

/// Nodes 0, 1 and 2 in a line, as N0CALL, N1CALL and N2CALL.
class Stations : public TestMesh
{
protected:
    void SetUp() override
    {
        for (size_t index = 0; index < 3; ++index)
            boot_as(index, "N" + std::to_string(index) + "CALL");
        line(3);
    }

    static Message text_for(std::string_view callsign)
    {
        return { .payload = text_payload("hi"), .callsign = call(callsign) };
    }

    /// Node 3, beside node 0, sends a beacon as N2CALL.
    void add_rival()
    {
        boot_as(3, "N2CALL");
        connect(0, 3);
        exchange(3, {});
    }
};

TEST_F(Stations, OneThatWasNeverHeardIsSearchedFor)
{
    EXPECT_TRUE(exchange(0, text_for("N2CALL")).acknowledged);
    EXPECT_EQ(texts_at(2), Texts{ "hi" });
    EXPECT_EQ(exchange(0, text_for("N9CALL")).failure, Reason::unknown_station);
}

TEST_F(Stations, WithoutExtensionsNothingIsSearchedFor)
{
    d_config.extensions = false;
    boot_as(0, "N0CALL");
    EXPECT_EQ(exchange(0, text_for("N2CALL")).failure, Reason::unknown_station);
    EXPECT_TRUE(d_sent.empty());
}

TEST_F(Stations, AnAckTeachesItsSendersCallsign)
{
    exchange(0, text_to(2));
    EXPECT_EQ(*node(0).contacts().resolve(call("N2CALL")), address(2));
}

TEST_F(Stations, NoBeaconMovesAProvenCallsignNotEvenAfterARestart)
{
    exchange(2, text_to(0));
    boot_as(2, "N9XXX", 2000);
    exchange(2, {});
    add_rival();
    EXPECT_EQ(node(0).take_deliveries().back().rival_of, address(2));
    EXPECT_EQ(node(0).counters().rival_claims, 1);
    for (const uint32_t first_counter : { 2000, 3000 }) {
        boot_as(0, "N0CALL", first_counter);
        EXPECT_TRUE(exchange(0, text_for("N2CALL")).acknowledged);
        EXPECT_EQ(texts_at(2), Texts{ "hi" });
        compact(0);
    }
    EXPECT_EQ(texts_at(3), Texts{});
}

TEST_F(Stations, NorDoesARivalsUnicastUntilTheUserForgetsThePin)
{
    exchange(2, text_to(0));
    add_rival();
    exchange(3, text_to(0));
    EXPECT_EQ(*node(0).contacts().resolve(call("N2CALL")), address(2));
    EXPECT_TRUE(node(0).contacts().forget(call("N2CALL")));
    exchange(3, text_to(0));
    boot_as(0, "N0CALL", 2000);
    EXPECT_EQ(*node(0).contacts().resolve(call("N2CALL")), address(3));
}

TEST_F(Stations, TwoUnprovenClaimsGetNoMessage)
{
    exchange(2, {});
    add_rival();
    EXPECT_EQ(exchange(0, text_for("N2CALL")).failure, Reason::ambiguous_station);
    EXPECT_TRUE(d_sent.empty());
}

TEST_F(Stations, NeighboursSayThatTheyAreThereAndAreRemembered)
{
    connect(1, 2, 9);
    node(1).ask_who_is_there(d_now);
    run();
    EXPECT_EQ(node(1).take_reports().at(0).failure, std::nullopt);
    EXPECT_EQ(d_sent.size(), 3);
    boot_as(1, "N1CALL", 2000);
    std::map<std::string, std::optional<double>> heard;
    for (const HeardStation& station : node(1).stations())
        heard[callsign_text(station.contact.callsign)] = station.contact.signal.snr_db;
    EXPECT_EQ(heard, (decltype(heard){ { "N0CALL", 20 }, { "N2CALL", 9 } }));
}

TEST_F(Stations, APingShowsTheSignalAtEachHopBack)
{
    connect(0, 1, 17);
    connect(1, 2, 8.5);
    connect(2, 3, 11);
    const Echo echo = exchange(0, { .destination = address(3), .ping = true }).echo.value();
    ASSERT_EQ(echo.hops.size(), 2);
    EXPECT_EQ(echo.hops[0].hint, hint(2));
    EXPECT_EQ(echo.hops[0].signal.snr_db, 11);
    EXPECT_EQ(echo.hops[1].hint, hint(1));
    EXPECT_EQ(echo.hops[1].signal.snr_db, 8.5);
    EXPECT_EQ(echo.signal.snr_db, 17);
    EXPECT_TRUE(node(3).take_deliveries().empty());
    EXPECT_EQ(exchange(0, { .destination = address(9), .ping = true }).failure, Reason::no_reply);
}

} // namespace
} // namespace gr::hamnet70::mesh
