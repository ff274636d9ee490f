// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/config.h"

#include <gmock/gmock.h>

namespace gr::hamnet70::dmr {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string error_of(const std::string& text)
{
    try {
        parse_config(text);
    } catch (const std::runtime_error& error) {
        return error.what();
    }
    return "";
}

TEST(DmrConfig, MistakesAreReportedWithTheirPlace)
{
    const std::string rule = R"({"repeater_configurations": {"default": {"passphrase": "hunter2")";
    const std::pair<std::string, std::string> mistakes[] = {
        { "{\n" + rule.substr(1, rule.size() - 2) + "\n}}}", "line 3, column 0" },
        { rule + ",,}}}", "line 1, column" },
        { rule + R"(, "slot1_talkgroups": [8, "9"]}}})",
          "default.slot1_talkgroups[1] must be a whole" },
        { rule + R"(, "slot1_talkgroup": [8]}}})", "default.slot1_talkgroup is not a known key" },
        { R"({"repeaters": {"default": {}}})", "repeaters.default.passphrase is missing" },
        { R"({"repeaters": {"patterns": [{"match": {}}]}})", "patterns[0].match must list" },
        { R"({"blacklist": {"patterns": [{"match": {"id_ranges": [[5, 4]]}}]}})",
          "id_ranges[0][1]" },
        { R"({"global": {"port_ipv4": 70000}})", "global.port_ipv4" },
        { R"({"global": {"bind_ipv4": "::1"}})", "global.bind_ipv4" },
        { R"({"global": {"stream_timeout": 1e999}})", "number overflow" },
        { "[]", "the file must be an object" },
        { std::string(100'000, '['), "line 1" },
    };
    for (const auto& [text, place] : mistakes) {
        EXPECT_NE(error_of(text).find(place), std::string::npos) << error_of(text);
        EXPECT_EQ(error_of(text).find("hunter2"), std::string::npos);
    }
}

TEST(DmrConfig, KeysThatAreIgnoredAreNamed)
{
    const Config config = parse_config(
        R"({"_comment": 1, "global": {"stream_hang_tim": 3, "user_cache": {"timeout": 5}},
        "dashboard": {"colour": 1}, "repeaters": {"default": {"passphrase": "x", "trust": true}}})");
    EXPECT_THAT(config.warnings,
                ElementsAre(HasSubstr("global.stream_hang_tim"), HasSubstr("user_cache.timeout"),
                            HasSubstr("dashboard.colour")));
    EXPECT_EQ(config.timing.user_lifetime, seconds(60));
    EXPECT_EQ(config.timing.hang_time, seconds(10));
    EXPECT_EQ(config.listen.back().to_string(), "[::]:62031");
}

TEST(DmrConfig, CommentsAndTrailingCommasAreTakenButNotInsideText)
{
    const Config config = parse_config(R"({ // one "
        "repeaters": {"default": { # two
            "passphrase": "a//b\",]#/*", "slot1_talkgroups": [8, /* 9, */], },},})");
    EXPECT_EQ(config.access.fallback->passphrase, "a//b\",]#/*");
    EXPECT_EQ(config.access.fallback->policy.slots[0].to_string(), "{8}");
}

TEST(DmrConfig, PlaceholderPassphrasesGetAWarning)
{
    for (const std::string word : { "passw0rd", "CHANGE-ME", "replace this one" })
        EXPECT_THAT(
            parse_config(R"({"repeaters": {"default": {"passphrase": ")" + word + "\"}}}").warnings,
            ElementsAre(HasSubstr("default.passphrase is a placeholder")));
}

TEST(DmrConfig, AnIdOfSevenDigitsCoversItsExtensionsOnlyIfAsked)
{
    const auto with = [](const std::string& more) {
        return parse_config(R"({"repeaters": {"patterns": [{"config": {"passphrase": "x"},
                               "match": {"ids": [3121234])" +
                            more + "}}]}}");
    };
    EXPECT_THAT(with("").warnings, ElementsAre(HasSubstr("not its two-digit extensions")));
    EXPECT_EQ(with("").access.rule_for(312123401, ""), nullptr);
    EXPECT_TRUE(with(R"(, "extensions": false)").warnings.empty());
    const Config wide = with(R"(, "extensions": true)");
    EXPECT_NE(wide.access.rule_for(312123401, ""), nullptr);
    EXPECT_EQ(wide.access.rule_for(312123501, ""), nullptr);
}

TEST(DmrConfig, ALinkWithAMistakeIsLeftOutAndTheRestStays)
{
    const Config config = parse_config(R"({"outbound_connections": [{}, {"enabled": false},
        {"name": "up", "address": "::1", "port": 1, "radio_id": 2, "password": "x", "options": "TS2=9"}],
        "openbridge_connections": [{"name": "trunk", "network_id": 1, "local_port": 1, "target_port": 1,
        "target_address": "::1", "passphrase": "x", "talkgroup_slots": {"9": "3"}}]})");
    EXPECT_THAT(config.left_out, ElementsAre(HasSubstr("outbound_connections[0].name is missing"),
                                             HasSubstr("talkgroup_slots.9 must be the slot")));
    ASSERT_EQ(config.links.size(), 1);
    EXPECT_EQ(config.links[0].talkgroups_on(1).to_string(), "{}");
    EXPECT_EQ(config.links[0].talkgroups_on(2).to_string(), "{9}");
}

} // namespace
} // namespace gr::hamnet70::dmr
