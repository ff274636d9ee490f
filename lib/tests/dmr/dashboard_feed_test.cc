// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/dashboard_feed.h"
#include "tests/dmr/servers.h"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::dmr {
namespace {

class DashboardTest : public testing::Test, protected Servers
{
protected:
    std::vector<nlohmann::json> of_type(const std::string& type) const
    {
        std::vector<nlohmann::json> found;
        for (const nlohmann::json& message : messages)
            if (message.at("type") == type)
                found.push_back(message.at("data"));
        return found;
    }

    std::vector<nlohmann::json> messages;
    DashboardFeed feed{ {},
                        { [] { return true; }, [] { return 1.5; },
                          [this](std::string_view text) {
                              messages.push_back(nlohmann::json::parse(text));
                          } } };
};

TEST_F(DashboardTest, ACallHasTheKeysThatTheDashboardReads)
{
    add(100, links("", trunk_to(901, 900))).add_observer(feed);
    log_in(1, 100);
    talk(1, 100, { 0xAB, 11, 9 }, 70);
    run(11);
    EXPECT_EQ(of_type("openbridge_connected").at(0).at("talkgroups").dump(), R"({"8":2,"9":1})");
    const auto starts = of_type("stream_start");
    ASSERT_EQ(starts.size(), 2);
    EXPECT_EQ(starts[0],
              R"({"repeater_id": 1, "slot": 1, "src_id": 11, "dst_id": 9, "is_data": false,
        "stream_id": "000000ab", "call_type": "group", "is_assumed": false})"_json);
    EXPECT_EQ(starts[1].at("connection_name"), "trunk900");
    EXPECT_EQ(of_type("stream_update").at(0).at("packets"), 60);
    EXPECT_EQ(of_type("stream_end").at(0).at("packet_count"), 70);
    EXPECT_EQ(of_type("hang_time_expired").size(), 1);
}

TEST_F(DashboardTest, MissedPingsAreCountedUntilTheRepeaterIsHeardOrLoggedOut)
{
    add(100).add_observer(feed);
    log_in(1, 100);
    run(65);
    post(1, 100, make_message("RPTPING", 1));
    run(89);
    std::vector<int> missed;
    for (const nlohmann::json& data : of_type("repeater_connected"))
        missed.push_back(data.at("missed_pings"));
    EXPECT_THAT(missed, testing::ElementsAre(0, 1, 2, 0, 1, 2));
    EXPECT_THAT(of_type("repeater_disconnected"), testing::IsEmpty());
    run(2);
    EXPECT_EQ(of_type("repeater_disconnected").at(0).at("reason"), "timed out");
}

TEST_F(DashboardTest, ALateDashboardIsToldTheStateWithoutARepeatersMarkup)
{
    Server& server = add(100, links(outbound_to(200, 7)));
    log_in(1, 100, "<b>\"\\\xff");
    post(1, 100, make_message("RPTO", 1, as_bytes("TS1=9:2:32")));
    run(3);
    server.describe_to(feed);
    const nlohmann::json repeater = of_type("repeater_connected").at(0);
    EXPECT_EQ(repeater.at("callsign"), R"(?B??\\xff)");
    EXPECT_EQ(repeater.at("translations").dump(), "[[2,32,1,9]]");
    EXPECT_TRUE(repeater.at("slot2_talkgroups").is_null());
    EXPECT_EQ(of_type("outbound_error").at(0).at("error_message"), "no answer to the login");
}

} // namespace
} // namespace gr::hamnet70::dmr
