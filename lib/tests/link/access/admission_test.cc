// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/admission.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

class Admitting : public testing::Test
{
protected:
    static Config with_one_address()
    {
        Config config = digipeater_config();
        config.digipeater.pool = { prefix("10.70.0.1/30") };
        return config;
    }

    bool request(const char* client, size_t members = 0)
    {
        return admission.request({ call(client) }, members, an_hour);
    }

    std::optional<Member> answer(const char* client, uint8_t rx_sequence)
    {
        admission.call(call(client));
        auto member = admission.answer(
            { FrameType::empty, false, 0, rx_sequence, call(client), config.call }, an_hour);
        if (member)
            router.attach(member->lease());
        return member;
    }

    Config config = with_one_address();
    Counters counters;
    Router router{ config.digipeater, {} };
    Warnings warnings;
    Admission admission{ config, router, counters, warnings };
};

TEST_F(Admitting, TheAnswerDecidesHowFramesAreRepeated)
{
    ASSERT_TRUE(request("N0A"));
    const Frame parameters = admission.call(call("N0A")).parameters.frame;
    Frame over{ .src = call("N0A"), .dst = config.call, .payload = serialise(Over()) };
    over.set_connection_id(
        parse_parameters(parameters.payload)->announcement->offer->connection_id);
    const auto selective = admission.answer(over, an_hour);
    EXPECT_TRUE(selective->status(an_hour).selective_repeat);

    ASSERT_TRUE(request("N0A"));
    EXPECT_FALSE(answer("N0A", 1)->status(an_hour).selective_repeat);
}

TEST_F(Admitting, AnAnswerFromAnEarlierConnectionGetsAReset)
{
    ASSERT_TRUE(request("N0A"));
    EXPECT_FALSE(answer("N0A", 5));
    EXPECT_FALSE(admission.is_pending(call("N0A")));
    EXPECT_EQ(admission.take_notices().at(0).frame.management(), Management::connection_reset);
}

TEST_F(Admitting, AStationThatHasNotAnsweredGivesWayButAMemberDoesNot)
{
    ASSERT_TRUE(request("N0A"));
    ASSERT_TRUE(request("N0B"));
    EXPECT_FALSE(admission.is_pending(call("N0A")));
    ASSERT_TRUE(answer("N0B", 1));
    EXPECT_FALSE(request("N0A", 1));
    EXPECT_EQ(counters[Counter::requests_refused], 1U);
}

TEST_F(Admitting, CallsThinOutAndEnd)
{
    ASSERT_TRUE(request("N0A"));
    Time now = an_hour;
    unsigned calls = 0;
    for (; admission.next() && calls < 100; calls++) {
        now = std::max(now, admission.next()->due) + seconds(0.05);
        admission.call(call("N0A"));
        admission.unanswered(call("N0A"), now);
    }
    EXPECT_LT(calls, 40U);
    EXPECT_NEAR(to_seconds(now - an_hour), 15, 0.5);
    EXPECT_TRUE(router.leases().to_save().empty());
}

} // namespace
} // namespace gr::hamnet70::link
