// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/dmr/servers.h"

#include <gmock/gmock.h>

namespace gr::hamnet70::dmr {
namespace {

class ReloadTest : public testing::Test, protected Servers
{
protected:
    static Config with(const std::string& patterns, const std::string& more = "")
    {
        return parse_config(R"({"repeaters": {"default": {"passphrase": "test"}, "patterns": [)" +
                            patterns + "]}," + more + "}");
    }

    static std::string pattern(int id, const std::string& settings)
    {
        return fmt::format(R"({{"name": "p{0}", "match": {{"ids": [{0}]}}, "config": {{ {1} }}}},)",
                           id, settings);
    }
};

TEST_F(ReloadTest, KeepsWhoIsStillAllowedWithTheirNewTalkgroups)
{
    Server& server = add(100);
    for (const Port id : { 1, 2, 3, 4, 5 })
        log_in(id, 100);
    server.reconfigure(
        with(pattern(3, R"("passphrase": "new")") +
                 pattern(4, R"("passphrase": "test", "slot1_talkgroups": [8])"),
             R"("blacklist": {"patterns": [{"name": "b", "match": {"ids": [5]}, "reason": "r"}]})"),
        now);
    talk(1, 100, { 1, 11, 9 }, 5);
    EXPECT_EQ(heard[2].size(), 5);
    EXPECT_EQ(heard[3], std::vector<Bytes>{ make_message("MSTNAK", 3) });
    EXPECT_EQ(heard[4].size(), 0);
    EXPECT_EQ(heard[5], std::vector<Bytes>{ make_message("MSTNAK", 5) });
    EXPECT_EQ(server.counters().at("repeaters"), 3);
}

TEST_F(ReloadTest, ALinkThatHasNotChangedStaysUpWhereverItIsListed)
{
    Server& master = add(100);
    const std::string kept = outbound_to(100, 8, R"("options": "TS1=9")");
    Server& server = add(200, links(outbound_to(100, 7, R"("options": "TS1=9")") + "," + kept));
    log_in(1, 100);
    log_in(2, 200);
    ASSERT_EQ(master.counters().at("logins"), 3);
    server.reconfigure(with("", links(kept)), now);
    talk(1, 100, { 1, 11, 9 }, 5);
    EXPECT_EQ(heard[2].size(), 5);
    EXPECT_EQ(master.counters().at("logins"), 3);
    EXPECT_EQ(master.counters().at("repeaters"), 2);
}

TEST_F(ReloadTest, ATrunkAnswersHblink3WithTheKeyThatItKeeps)
{
    const auto trunk = [](int to, int from, const char* passphrase) {
        return links("", trunk_to(to, from, fmt::format(R"("passphrase": "{}")", passphrase)));
    };
    add(100, trunk(201, 101, "one long phrase for our trunk"));
    add(200, trunk(101, 201, "one long phrase for "));
    log_in(1, 100);
    log_in(2, 200);
    talk(2, 200, { 1, 21, 9 }, 5);
    talk(1, 100, { 2, 11, 9 }, 5);
    EXPECT_EQ(heard[1].size(), 5);
    EXPECT_EQ(heard[2].size(), 5);
}

} // namespace
} // namespace gr::hamnet70::dmr
