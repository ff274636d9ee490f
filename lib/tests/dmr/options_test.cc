// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/options.h"

#include <gtest/gtest.h>
#include <random>

namespace gr::hamnet70::dmr {
namespace {

std::string carried(std::string_view text)
{
    const Policy policy = apply_options(Options::parse(text), {}, false).policy;
    return policy.slots[0].to_string() + " " + policy.slots[1].to_string();
}

TEST(DmrOptions, AreReadAsPeopleTypeThem)
{
    for (const char* text : { "TS2=9", " ts2 = 9 ;", "TS2_1=9;TS2_2=0",
                              "StartRef=4000;RelinkTime=60;TS2_1=9", "TS2_STATIC=9;", "\"TS2=9\"",
                              "TS2='9'", "“TS2=9”", "Options=TS2=9", "Options=\"TS2=9,\"\r\n",
                              "TS2=9:2:9", "TS2=9-9", "TS1=*, TS2=9", "TS2=9;TIMER=10;VOICE=0" })
        EXPECT_EQ(carried(text), "all {9}") << text;
    EXPECT_EQ(carried("TS1_1=1;TS1_2=2;TS2=1000-900000,7"), "{1, 2} {7, 1000-900000}");
    EXPECT_EQ(carried("TS1=;TS2=*"), "{} all");
}

TEST(DmrOptions, WhatCannotBeReadIsRefusedWholeWithoutQuotingOtherKeys)
{
    for (const char* text : { "TS1=1;TS2=9,x", "TS2=9 91", "TS2=10-9", "TS2=16777216", "TS3=9",
                              "TS2:9", "9,91", "TS2=9;91", "TS2=9:3:9", "TS2=1-5:1:9",
                              "TS2=1-99999:1", "UNIT=maybe", "SRC=0", "TS2=9 PASS=hunter2" }) {
        try {
            Options::parse(text);
            ADD_FAILURE() << text;
        } catch (const std::invalid_argument& error) {
            EXPECT_EQ(std::string(error.what()).find("HUNTER2"), std::string::npos);
        }
    }
}

TEST(DmrOptions, ASingleTalkgroupsTranslationGoesBeforeARangesAndNeedsTrust)
{
    const Options options = Options::parse("TS1=3000-3200:2:*,3120:1:3120,9:*:32,10:1:32;SRC=7");
    const GrantedPolicy trusted = apply_options(options, {}, true);
    const Translation& translation = trusted.policy.translation;
    EXPECT_EQ(translation.to_local({ 1, 3119 }), (Address{ 2, 3119 }));
    EXPECT_EQ(translation.to_local({ 1, 3120 }), (Address{ 1, 3120 }));
    EXPECT_EQ(translation.to_network({ 1, 32 }), (Address{ 1, 9 }));
    EXPECT_EQ(trusted.refusals.size(), 1);
    const Policy plain = apply_options(options, {}, false).policy;
    EXPECT_TRUE(plain.translation.by_local().empty() && !plain.source && plain.allows({ 1, 9 }));
}

TEST(TalkgroupsProperty, UnionAndIntersectionAgreeWithMembership)
{
    std::mt19937 random(1);
    const auto draw = [&] {
        std::vector<Talkgroups::Range> ranges(random() % 4);
        for (auto& [first, last] : ranges) {
            first = random() % 30;
            last = first + random() % 8;
        }
        return Talkgroups::of_ranges(ranges);
    };
    for (int round = 0; round < 300; round++) {
        const Talkgroups one = draw();
        const Talkgroups other = draw();
        for (RadioId group = 0; group < 40; group++) {
            ASSERT_EQ(one.united_with(other).allows(group),
                      one.allows(group) || other.allows(group));
            ASSERT_EQ(one.common_with(other).allows(group),
                      one.allows(group) && other.allows(group));
        }
    }
}

} // namespace
} // namespace gr::hamnet70::dmr
