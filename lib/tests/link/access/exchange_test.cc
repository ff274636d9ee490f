// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/exchange.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

/// Our burst takes 0.1 s, and a reply has 0.05 s more to show itself.
class Exchanging : public testing::Test
{
protected:
    Exchange open(Exchange::Kind kind)
    {
        medium.burst_queued(seconds(0.1), an_hour);
        return { config, medium, { kind, call("N0A"), an_hour, seconds(0.1), seconds(0.05) } };
    }

    static Time at(double time_s) { return an_hour + seconds(time_s); }

    Config config = digipeater_config();
    Medium medium;
    const Frame data{ .src = call("N0CALL"), .dst = config.call, .payload = Bytes(88) };
};

TEST_F(Exchanging, SilenceIsATimeoutUnlessTheTurnWasOnlyOffered)
{
    const Exchange turn = open(Exchange::Kind::turn);
    EXPECT_EQ(turn.deadline(), at(0.15));
    EXPECT_TRUE(turn.report(at(0.15)).timed_out);
    EXPECT_FALSE(open(Exchange::Kind::offer).report(at(0.15)).timed_out);
}

TEST_F(Exchanging, EachFrameProlongsTheWaitAndAnOverEndsIt)
{
    Exchange turn = open(Exchange::Kind::turn);
    turn.frame_heard(data, {}, std::nullopt, at(0.14));
    EXPECT_GT(turn.deadline(), at(0.14) + 2 * config.longest_frame());
    turn.frame_heard({ .payload = serialise(Over()) }, {}, seconds(0.002), at(0.2));
    turn.packet_lost(at(0.201));
    EXPECT_EQ(turn.deadline(), at(0.202));
    EXPECT_EQ(turn.report(at(0.202)).data_frames_heard, 1U);
    EXPECT_FALSE(turn.report(at(0.202)).timed_out);
}

TEST_F(Exchanging, TheTurnaroundLeavesOutTheFramesOwnAirtime)
{
    // 100 bytes in QPSK are 540 symbols, after 75 of preamble and header; the ramps take 48.
    EXPECT_NEAR(to_seconds(open(Exchange::Kind::turn).turnaround_of(data, {}, at(0.12))),
                0.02 - 663e-5, 1e-9);
}

TEST_F(Exchanging, NeitherACarrierNorAnEndlessReplyHoldsTheChannel)
{
    Exchange turn = open(Exchange::Kind::turn);
    medium.busy_until(at(100));
    EXPECT_LT(turn.deadline(), at(1));
    Time now = at(0.12);
    for (; now < turn.deadline() && now < at(100); now += seconds(0.04))
        turn.frame_heard(data, {}, std::nullopt, now);
    EXPECT_LT(now, at(4));
}

TEST_F(Exchanging, ACollisionEndsAWindowAtOnce)
{
    Exchange window = open(Exchange::Kind::window);
    window.packet_lost(at(0.11));
    EXPECT_LE(window.deadline(), at(0.11));
    EXPECT_EQ(window.answers().turnaround, seconds(0.01));
}

} // namespace
} // namespace gr::hamnet70::link
