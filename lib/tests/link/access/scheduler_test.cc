// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/scheduler.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

/// Plays the digipeater: busy clients whose turns take a fixed time, and windows that end alike.
class Scheduling : public testing::Test
{
protected:
    void run_for(double time_s, const Answers& answers, const Scheduler::Handshake& handshake = {})
    {
        using Kind = Scheduler::Next::Kind;
        for (const Time end = now + seconds(time_s); now < end;) {
            const auto next = scheduler.next(handshake, now);
            const Time start = now;
            if (next.kind == Kind::nothing) {
                now = next.until;
            } else if (next.kind == Kind::turn) {
                now += turn_times.at(next.client);
                scheduler.note_reply(now);
                scheduler.end_turn(
                    next.client,
                    { .start = start, .airtime = now - start, .replied = true, .sent_data = true },
                    { PollSchedule::Demand::busy, now }, now);
                served_s[next.client] += to_seconds(now - start);
            } else if (next.kind == Kind::handshake) {
                now += seconds(0.05);
                scheduler.end_handshake({ .airtime = now - start }, keyed, now);
            } else {
                beacons++;
                scheduler.open_window(next.on_ladder, now);
                now += seconds(0.01);
                scheduler.close_window(answers, keyed, now);
            }
        }
    }

    void add_busy_client(const char* name, double turn_s)
    {
        turn_times[call(name)] = seconds(turn_s);
        scheduler.wake(call(name));
    }

    static constexpr Duration keyed = seconds(0.004);
    /// What a crowd may take at once, on top of its share.
    static constexpr double allowance_s = 2;
    Config config{ .role = Role::digipeater, .extensions = false };
    Scheduler scheduler{ config };
    Time now = an_hour;
    std::map<Address, Duration> turn_times;
    std::map<Address, double> served_s;
    unsigned beacons = 0;
};

TEST_F(Scheduling, AnEmptyNetworkBeaconsOnceASecond)
{
    run_for(60, {});
    EXPECT_NEAR(beacons, 60, 1);
}

TEST_F(Scheduling, BusyClientsGetEqualTimeHoweverLongTheirTurns)
{
    add_busy_client("N0A", 0.05);
    add_busy_client("N0B", 0.4);
    run_for(100, {});
    EXPECT_NEAR(served_s[call("N0A")], 49.7, 0.5);
    EXPECT_NEAR(served_s[call("N0B")], 49.7, 0.5);
}

TEST_F(Scheduling, EndlessCollisionsAndHandshakesTakeASmallShare)
{
    add_busy_client("N0A", 0.3);
    const PendingCall weak{ call("N0WEAK"), an_hour };
    run_for(200, { .collisions = 1 }, weak);
    EXPECT_GT(served_s[call("N0A")], 0.93 * 200 - allowance_s);
    run_for(2800, { .collisions = 1 }, weak);
    EXPECT_GT(served_s[call("N0A")], 0.93 * 3000);
}

TEST_F(Scheduling, EndlessCollisionsKeepAnIdleTransmitterMostlyOff)
{
    run_for(200, { .collisions = 1 });
    EXPECT_LT(to_seconds(beacons * keyed), 0.06 * 200 + allowance_s);
    run_for(2800, { .collisions = 1 });
    EXPECT_LT(to_seconds(beacons * keyed), 0.06 * 3000);
}

} // namespace
} // namespace gr::hamnet70::link
