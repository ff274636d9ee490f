// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/support.h"

namespace gr::hamnet70::mesh {
namespace {

/// The packet with the MIC 01020304, which asks for an ack or not.
Packet
unicast_packet(const std::string& hops, const std::string& options = "", bool ack_requested = false)
{
    return packet_of((ack_requested ? "d9" : "d1") + hops + "aabbcc 112233 00 00000001" + options +
                     "01020304");
}

const std::string ack_hex = "c8 01020304 99999999";

class Queue : public testing::Test
{
protected:
    /// The times of all transmissions from now on, in seconds.
    std::vector<double> run(double until_s = 1e6)
    {
        std::vector<double> times_s;
        while (d_queue.next_deadline() <= at(until_s)) {
            d_now = std::max(d_now, d_queue.next_deadline());
            if (d_queue.poll(d_now))
                times_s.push_back(to_seconds(d_now - start));
        }
        return times_s;
    }

    /// The least and the greatest of many contention delays.
    std::pair<double, double> delay_range_s(const Packet& packet, double snr_db)
    {
        std::vector<double> delays_s;
        for (int i = 0; i < 400; ++i) {
            const Time heard = d_now += seconds(1);
            d_queue.push_flood_forward(packet, { .snr_db = snr_db }, heard);
            delays_s.push_back(run().at(0) - to_seconds(heard - start));
        }
        return { std::ranges::min(delays_s), std::ranges::max(delays_s) };
    }

    Counters d_counters;
    TransmitQueue d_queue{ test_timing, 1, d_counters };
    Time d_now = start;
};

using ChannelAccess = Queue;
using Confirmation = Queue;

TEST_F(ChannelAccess, TheContentionWindowShrinksWithQuality)
{
    for (const auto& [snr_db, window_s] : std::map<double, double>{
             { 0, 0.3 }, { 7, 0.3 }, { 9.5, 0.2 }, { 12, 0.1 }, { 40, 0.1 } }) {
        const auto [least_s, greatest_s] = delay_range_s(unicast_packet("21"), snr_db);
        EXPECT_NEAR(least_s, 0.01 * window_s, 0.01 * window_s) << snr_db;
        EXPECT_NEAR(greatest_s, 0.99 * window_s, 0.01 * window_s) << snr_db;
    }
}

TEST(ContentionWindow, SpansManyTimesTheDelayOfCarrierSenseOrThePacketIfThatIsShorter)
{
    const Timing timing{ .airtime = seconds(0.104),
                         .empty_airtime = seconds(0.002),
                         .turnaround = seconds(0.04) };
    EXPECT_NEAR(to_seconds(timing.min_window(25)), 50 * 0.012, 1e-6);
    EXPECT_NEAR(to_seconds(timing.min_window(255)), 50 * 0.042, 1e-6);
}

TEST_F(ChannelAccess, FloodsLeaveAGapForTheAck)
{
    EXPECT_NEAR(delay_range_s(unicast_packet("21", "", true), 40).first, 0.026, 0.001);
}

TEST_F(ChannelAccess, ANamedRepeaterDoesNotContend)
{
    d_queue.push_named_forward(unicast_packet("01", "30"), start);
    EXPECT_EQ(run(), std::vector{ 0.0 });
}

TEST_F(ChannelAccess, ABusyChannelMeansRandomBackoff)
{
    d_queue.set_busy_until(at(0.03));
    d_queue.push_own(unicast_packet("00"), 1, start);
    EXPECT_FALSE(d_queue.poll(start));
    EXPECT_GE(d_queue.next_deadline(), at(0.0025));
    EXPECT_LE(d_queue.next_deadline(), at(0.025));
    EXPECT_NEAR(run().at(0), 0.03 + 0.0125, 0.0125);
}

TEST_F(ChannelAccess, SixteenBusyChecksDropThePacket)
{
    d_queue.set_busy_until(at(100));
    d_queue.push_own(unicast_packet("00"), 1, start);
    EXPECT_TRUE(run().empty());
    EXPECT_EQ(d_counters.backoffs, 15);
    EXPECT_EQ(d_counters[Reason::channel_busy], 1);
    EXPECT_EQ(d_queue.take_results().at(0).failure, Reason::channel_busy);
}

TEST_F(ChannelAccess, AnAckGoesFirstAndWithoutCarrierSense)
{
    d_queue.set_busy_until(at(1));
    d_queue.push_own(unicast_packet("00"), 1, start);
    d_queue.push_ack(packet_of(ack_hex), {}, at(0.001));
    EXPECT_EQ(d_queue.poll(at(0.001)).value().packet.type, PacketType::ack);
}

TEST_F(ChannelAccess, OnePacketIsOnTheAirAtATime)
{
    d_queue.push_own(unicast_packet("00"), 1, start);
    d_queue.push_own(packet_of("c0 112233"), 2, start);
    EXPECT_EQ(run(), (std::vector{ 0.0, 0.1 }));
}

TEST_F(ChannelAccess, ThreeDeferralsRestartTheWait)
{
    d_queue.push_flood_forward(unicast_packet("21"), { .snr_db = 0 }, start);
    for (int i = 1; i <= 3; ++i) {
        d_queue.overhear(unicast_packet("12"), at(i));
        EXPECT_GE(d_queue.next_deadline(), at(i));
        EXPECT_LE(d_queue.next_deadline(), at(i + 0.3));
    }
    EXPECT_EQ(run().size(), 1);
    EXPECT_EQ(d_counters.deferrals, 3);
}

TEST_F(ChannelAccess, AFourthCopyAbandonsTheForward)
{
    d_queue.push_flood_forward(unicast_packet("21"), { .snr_db = 0 }, start);
    for (int i = 0; i < 4; ++i)
        d_queue.overhear(unicast_packet("12"), start);
    EXPECT_TRUE(run().empty());
    EXPECT_EQ(d_counters[Reason::too_many_deferrals], 1);
}

TEST_F(ChannelAccess, TheSendersRetryAndOtherPacketsDeferNothing)
{
    d_queue.push_flood_forward(unicast_packet("21"), { .snr_db = 0 }, start);
    d_queue.overhear(unicast_packet("30"), start);
    d_queue.overhear(unicast_packet("12", "60"), start);
    EXPECT_EQ(d_counters.deferrals, 0);
}

TEST_F(ChannelAccess, AnOverheardAckCancelsAPendingForward)
{
    for (const std::string& heard :
         { ack_hex, std::string("d0 112233 aabbcc 00 00000001 84 01020304 55555555") }) {
        d_queue.push_flood_forward(unicast_packet("21", "", true), { .snr_db = 0 }, start);
        d_queue.overhear(packet_of(heard), start);
        EXPECT_TRUE(run().empty());
    }
    EXPECT_EQ(d_counters[Reason::cancelled_by_ack], 2);
}

TEST_F(ChannelAccess, AnAckCancelsNothingElse)
{
    d_queue.push_flood_forward(unicast_packet("21", "", true), { .snr_db = 0 }, start);
    d_queue.overhear(packet_of("c8 01020305 99999999"), start);
    EXPECT_EQ(run().size(), 1);
    d_queue.push_flood_forward(unicast_packet("21"), { .snr_db = 0 }, d_now);
    d_queue.push_own(unicast_packet("00", "60", true), 1, d_now);
    d_queue.overhear(packet_of(ack_hex), d_now);
    EXPECT_EQ(run().size(), 2);
}

TEST_F(Confirmation, AFloodOriginatorRetriesThreeTimes)
{
    d_queue.push_own(unicast_packet("30"), 1, start);
    EXPECT_EQ(run().size(), 4);
    EXPECT_EQ(d_counters.retries, 3);
    EXPECT_EQ(d_queue.take_results().at(0).failure, Reason::unconfirmed);
}

TEST_F(Confirmation, RetriesWaitTheTimeoutAndAGrowingRandomDelay)
{
    std::array<std::vector<double>, 3> delays_s;
    for (int i = 0; i < 300; ++i) {
        d_queue.push_own(unicast_packet("30"), 1, d_now);
        const auto times_s = run();
        for (size_t retry = 0; retry < 3; ++retry) // One T_frame to send, four and W_max to listen.
            delays_s.at(retry).push_back(times_s.at(retry + 1) - times_s.at(retry) - 0.8);
    }
    for (size_t retry = 0; retry < 3; ++retry) {
        const double window_s = std::array{ 0.1, 0.2, 0.4 }.at(retry);
        EXPECT_NEAR(std::ranges::min(delays_s.at(retry)), 0.02 * window_s, 0.02 * window_s);
        EXPECT_NEAR(std::ranges::max(delays_s.at(retry)), 0.98 * window_s, 0.02 * window_s);
    }
}

TEST_F(Confirmation, AnyRepeaterConfirmsAFloodThoughItRewritesIt)
{
    d_queue.push_own(unicast_packet("30", "20"), 1, start);
    EXPECT_EQ(run(0.3).size(), 1);
    d_queue.overhear(unicast_packet("21", "22 9999 521eab"), at(0.3));
    EXPECT_TRUE(run().empty());
    EXPECT_EQ(d_queue.take_results().at(0).failure, std::nullopt);
}

TEST_F(Confirmation, ARoutedHopListensForTheNextHopOnly)
{
    d_queue.push_named_forward(unicast_packet("10", "32 9999"), start);
    EXPECT_EQ(run(0.3).size(), 1);
    d_queue.overhear(unicast_packet("10", "34 7777 9999"), at(0.3));
    EXPECT_EQ(run(0.7).size(), 1);
    d_queue.overhear(unicast_packet("01", "30"), at(0.7));
    EXPECT_TRUE(run().empty());
    EXPECT_EQ(d_counters.confirmed, 1);
}

TEST_F(Confirmation, ARoutedHopRetriesThreeTimes)
{
    d_queue.push_named_forward(unicast_packet("10", "32 9999"), start);
    EXPECT_EQ(run().size(), 4);
    EXPECT_EQ(d_counters.forwarded, 1);
    EXPECT_EQ(d_counters[Reason::unconfirmed], 1);
}

TEST_F(Confirmation, FloodRepeatersNeverRetry)
{
    d_queue.push_flood_forward(unicast_packet("21"), { .snr_db = 10 }, start);
    EXPECT_EQ(run().size(), 1);
    d_queue.push_named_forward(unicast_packet("21", "30"), d_now);
    EXPECT_EQ(run().size(), 1);
}

TEST_F(Confirmation, APacketThatNobodyMayRepeatIsSentOnce)
{
    d_queue.push_own(unicast_packet("00"), 1, start);
    EXPECT_EQ(run().size(), 1);
}

} // namespace
} // namespace gr::hamnet70::mesh
