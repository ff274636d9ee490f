// SPDX-License-Identifier: GPL-3.0-or-later
// What real networks meet: one-way paths, stray frames, neighbours, twins and deaf radios.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

constexpr double gone_db = -30;

class Healing : public testing::TestWithParam<Dialect>
{
protected:
    static TestNetwork::Adjust in_dialect(const TestNetwork::Adjust& adjust = {})
    {
        return [=](Stations& stations) {
            speak(stations, GetParam());
            if (adjust)
                adjust(stations);
        };
    }

    static void expect_peer(const TestNetwork& network, size_t client, const char* digipeater)
    {
        ASSERT_TRUE(network.connected(client));
        EXPECT_EQ(network.peer(client).call, call(digipeater));
    }
};

std::string dialect_name(const testing::TestParamInfo<Dialect>& test)
{
    return std::array{ "Plain", "GoBackN", "Selective" }[test.index];
}

INSTANTIATE_TEST_SUITE_P(Dialects, Healing, testing::ValuesIn(dialects), dialect_name);

TEST_P(Healing, AClientThatIsNotHeardSaysSoAndGivesUpAtTheTimeout)
{
    TestNetwork network(1, in_dialect());
    ASSERT_TRUE(network.connect());
    sim::LinkTraffic traffic(network, { { .ping = true } }, 100);
    network.run_for(seconds(5));
    network.station(1).uplink_esn0_db = gone_db;
    network.run_for(seconds(8));
    EXPECT_EQ(network.status(1).state, "unheard");
    EXPECT_TRUE(network.was_warned(1, "does not hear us"));
    network.run_for(seconds(24));
    EXPECT_FALSE(network.connected(1));
    EXPECT_EQ(network.events[1].back().detail, "timed out: it does not hear us");
    EXPECT_FALSE(network.was_warned(1, "callsign"));
}

TEST_P(Healing, TrafficFlowsWithinTenSecondsOfAPathsReturn)
{
    for (uint64_t seed = 1; seed <= 16; seed++) {
        TestNetwork network(1, in_dialect(), { .seed = seed });
        ASSERT_TRUE(network.connect());
        auto& path_db =
            seed % 4 == 0 ? network.station(1).downlink_esn0_db : network.station(1).uplink_esn0_db;
        path_db = gone_db;
        network.run_for(seconds(std::pow(1.45, seed)));
        path_db = 25;
        EXPECT_LE(network.time_to_recover(1, 60), 10) << seed;
    }
}

TEST_P(Healing, RoutesAndDnsGoWithTheConnectionAndReturnWithIt)
{
    TestNetwork network(1, in_dialect([](Stations& stations) {
                            stations[0].config.digipeater.dns = { ip("fd70::53") };
                        }));
    ASSERT_TRUE(network.connect());
    const Interface whole = network.mac(1)->interface();
    network.switch_off(0);
    network.run_for(seconds(31));
    EXPECT_EQ(network.mac(1)->interface(),
              (Interface{ .addresses = whole.addresses, .cut_off = true }));
    network.switch_on(0);
    ASSERT_TRUE(network.connect(10));
    EXPECT_EQ(network.mac(1)->interface(), whole);
}

TEST_P(Healing, ADigipeaterForgetsAClientThatWorksItsNeighbour)
{
    TestNetwork network(2, in_dialect([](Stations& stations) {
                            make_digipeater(stations[2]);
                            stations[1].config.only_digipeater = call("N0DIGI");
                        }));
    network.run_for(seconds(10));
    expect_peer(network, 1, "N0DIGI");
    network.station(1).config.only_digipeater = call("N0PEAK");
    network.switch_on(1);
    for (int second = 0; second < 32; second++) {
        network.act(1, [](Mac& mac) { mac.send_datagram({ .protocol = 0xFD, .payload = { 1 } }); });
        network.run_for(seconds(1));
    }
    expect_peer(network, 1, "N0PEAK");
    EXPECT_TRUE(network.status(0).peers.empty());
}

TEST_P(Healing, AStrayRequestCostsNoPacketWheneverItComes)
{
    for (uint32_t packets = 0; packets < 18; packets++) {
        TestNetwork network(1, in_dialect());
        ASSERT_TRUE(network.connect());
        for (uint32_t i = 0; i < packets; i++)
            ASSERT_TRUE(network.delivers(0, 1) && network.delivers(1, 0));
        network.run_for(seconds(0.37) * packets);
        network.inject(
            0, management_frame(Management::connection_request, call("N0AAA"), call("N0DIGI")));
        EXPECT_TRUE(network.delivers(0, 1, 100, 1) && network.delivers(1, 0, 100, 2)) << packets;
        EXPECT_EQ(network.count(0, "connections"), 1U);
        EXPECT_EQ(network.count(0, "requests_out_of_place"), 1U);
    }
}

TEST_P(Healing, AStrayRequestInAFadeEndsInANewConnection)
{
    for (uint32_t packets = 0; packets < 18; packets++) {
        TestNetwork network(1, in_dialect());
        ASSERT_TRUE(network.connect());
        for (uint32_t i = 0; i < packets + 3; i++)
            ASSERT_TRUE(network.delivers(1, 0) && (i >= packets || network.delivers(0, 1)));
        network.set_level(1, gone_db);
        network.inject(
            0, management_frame(Management::connection_request, call("N0AAA"), call("N0DIGI")));
        network.run_for(seconds(1));
        network.set_level(1, 25);
        EXPECT_LE(network.time_to_recover(1, 60), 10) << packets;
    }
}

TEST_P(Healing, ARefusedClientJoinsTheOtherDigipeaterAndListsBoth)
{
    for (const double delay_s : { 0.02, 0.15, 0.5, 0.9 }) {
        TestNetwork network(2, in_dialect([](Stations& stations) {
                                stations[0].config.digipeater.deny = { "N0AAA" };
                                make_digipeater(stations[2]);
                            }));
        network.esn0_db_from_to[{ 2, 1 }] = 12;
        network.switch_off(2);
        network.run_for(seconds(7 + delay_s));
        network.switch_on(2);
        network.run_for(seconds(5));
        expect_peer(network, 1, "N0PEAK");
        const auto heard = network.status(1).digipeaters;
        ASSERT_EQ(heard.size(), 2U);
        EXPECT_EQ(heard[0].state, "refusing");
        EXPECT_EQ(heard[1].state, "connected");
        EXPECT_NEAR(heard[1].esn0_db.value(), 12, 1.5);
    }
}

TEST_P(Healing, TheStrongerDigipeaterIsChosenUntilItNoLongerHears)
{
    for (uint64_t seed = 1; seed <= 6; seed++) {
        TestNetwork network(2, in_dialect([](Stations& stations) { make_digipeater(stations[2]); }),
                            { .seed = seed });
        network.esn0_db_from_to = { { { 0, 1 }, 11 }, { { 2, 1 }, 19 } };
        network.switch_off(1);
        network.switch_off(2);
        network.run_for(seconds(0.45));
        network.switch_on(2);
        network.run_for(seconds(0.31) * seed);
        network.switch_on(1);
        network.run_for(seconds(8));
        expect_peer(network, 1, "N0PEAK");

        network.esn0_db_from_to[{ 1, 2 }] = gone_db;
        network.run_for(seconds(45));
        expect_peer(network, 1, "N0DIGI");
    }
}

TEST_P(Healing, OfTwinClientsTheFirstGoesOnAndTheTroubleIsNamed)
{
    for (const bool hidden : { false, true }) {
        TestNetwork network(2, in_dialect([&](Stations& stations) {
                                stations[2].config.call = stations[1].config.call;
                                stations[2].hidden = hidden;
                            }));
        network.switch_off(2);
        network.run_for(seconds(5));
        network.switch_on(2);
        for (int second = 0; second < 30; second++) {
            EXPECT_TRUE(network.delivers(1, 0));
            network.run_for(seconds(1));
        }
        EXPECT_EQ(network.count(0, "connections"), 1U);
        EXPECT_FALSE(network.connected(2));
        // A hidden twin can tell only from an Over. Otherwise its requests tell the digipeater.
        const size_t knows = !hidden || GetParam() == Dialect::selective ? 2 : 0;
        EXPECT_TRUE(network.was_warned(knows, "callsign N0AAA")) << hidden;
        EXPECT_EQ(network.status(knows).problems.size(), 1U);

        network.switch_off(1);
        EXPECT_LE(network.time_to_recover(2, 60), 15);
    }
}

TEST_P(Healing, ATwinOfTheDigipeaterIsNamedInEitherRole)
{
    for (const Role role : { Role::client, Role::digipeater }) {
        TestNetwork network(1, in_dialect([&](Stations& stations) {
                                stations[1].config = stations[0].config;
                                stations[1].config.role = role;
                            }));
        network.switch_off(1);
        network.run_for(seconds(0.1));
        network.switch_on(1);
        network.run_for(seconds(10));
        EXPECT_TRUE(network.was_warned(1, "callsign N0DIGI"));
    }
}

TEST_P(Healing, ARadioThatHearsItselfIsNoTwin)
{
    TestNetwork network(1, in_dialect());
    network.filter = [&](size_t from, const Frame& frame) {
        network.after(seconds(0.1), [&network, from, frame] { network.inject(from, frame); });
        return false;
    };
    network.run_for(seconds(10));
    EXPECT_GT(network.count(0, "dropped_own_frame"), 10U);
    EXPECT_EQ(network.count(0, "twin_signs") + network.count(1, "twin_signs"), 0U);
}

TEST_P(Healing, StationsThatNeverConnectCostLittleAndTakeNoLease)
{
    TestNetwork network(7, in_dialect([](Stations& stations) {
                            stations[0].config.digipeater.reservations.clear();
                            stations[0].config.digipeater.pool = { prefix("10.70.0.1/29") };
                        }));
    for (size_t client = 2; client <= 7; client++)
        network.switch_off(client);
    sim::LinkTraffic traffic(network, { { .download = true } }, 1500);
    const auto download_bytes = [&] {
        network.run_for(seconds(20));
        traffic.reset();
        network.run_for(seconds(40));
        return static_cast<double>(traffic.measurement(1).download_bytes);
    };
    network.switch_on(2);
    const double undisturbed = download_bytes();
    const Interface regular = network.mac(2)->interface();
    network.switch_off(2);

    network.filter = [](size_t, const Frame& frame) {
        return frame.management() == Management::connection_parameters &&
               frame.dst != call("N0AAB");
    };
    for (size_t client = 3; client <= 7; client++)
        network.switch_on(client);
    EXPECT_GT(download_bytes(), 0.85 * undisturbed);
    EXPECT_GT(network.count(0, "handshakes_failed"), 0U);
    EXPECT_EQ(dynamic_cast<const Digipeater*>(network.mac(0))->leases().size(), 2U);
    network.switch_on(2);
    ASSERT_TRUE(network.run_until([&] { return network.connected(2); }, seconds(30)));
    EXPECT_EQ(network.mac(2)->interface(), regular);
}

TEST_P(Healing, OnePingASecondIsQuickAndKeysTheTransmittersUnderATenthOfTheTime)
{
    TestNetwork network(1, in_dialect());
    sim::LinkTraffic traffic(network, { { .ping = true } }, 100);
    network.run_for(seconds(60));
    EXPECT_LT(to_seconds(network.keyed_time(0) + network.keyed_time(1)), 6);
    auto times_s = traffic.measurement(1).ping_times_s;
    ASSERT_GE(times_s.size(), 58U);
    std::sort(times_s.begin(), times_s.end());
    // With Go-Back-N the median is 50 ms in the long run, and a minute's varies by 10 ms.
    EXPECT_LT(times_s[times_s.size() / 2], GetParam() == Dialect::selective ? 0.04 : 0.065);
}

TEST_P(Healing, ADeafClientGetsTheDelayThatItNeedsAndOthersDoNot)
{
    for (const double deaf_s : { 0.012, 0.025, 0.09 }) {
        TestNetwork network(
            2, in_dialect([&](Stations& stations) { stations[1].deaf = seconds(deaf_s); }));
        ASSERT_TRUE(network.connect());
        sim::LinkTraffic traffic(network, { { .download = true }, { .ping = true } }, 700);
        network.run_for(seconds(12));
        traffic.reset();
        const auto repeats = [&] { return network.peer(0).counters.at("frames_repeated"); };
        const uint64_t before = repeats();
        network.run_for(seconds(8));
        EXPECT_LE(repeats() - before, 5U) << deaf_s;
        const double go_back_n = deaf_s > 0.05 ? 175e3 : 228e3;
        EXPECT_GT(traffic.measurement(1).download_bytes,
                  8 * (GetParam() == Dialect::selective ? 515e3 : go_back_n) / 8)
            << deaf_s;
        EXPECT_EQ(network.peer(0, 1).reply_delay_s, 0);
    }
}

TEST(Deafness, EitherEndTellsItsPeerAndNothingIsRepeated)
{
    for (const size_t deaf : { 0, 1 }) {
        TestNetwork network(1, [&](Stations& stations) {
            stations[deaf].deaf = seconds(0.04);
            stations[deaf].config.deaf_time = seconds(0.025);
            stations[deaf].config.ptt_tail = seconds(0.015);
            stations[deaf].config.ptt_lead = seconds(0.03);
        });
        ASSERT_TRUE(network.connect(10)) << deaf;
        sim::LinkTraffic traffic(network, { { .download = true, .upload = true } }, 1500);
        network.run_for(seconds(20));
        EXPECT_EQ(network.peer(1 - deaf).reply_delay_s, 0.04);
        EXPECT_EQ(network.count(0, "frames_repeated") + network.count(1, "frames_repeated"), 0U);
        EXPECT_GT(traffic.measurement(1).upload_bytes, deaf == 0 ? 425e3 : 720e3);
    }
}

} // namespace
} // namespace gr::hamnet70::link
