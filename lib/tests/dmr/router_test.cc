// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/heard_repeaters.h"
#include "tests/dmr/router_fixture.h"

#include <random>

namespace gr::hamnet70::dmr {
namespace {

TEST_F(RouterTest, ACallGivesTheSpecifiedEventsAndLogLines)
{
    const Call call{ 0xA1B2C3D4, 3121234, 3120 };
    for (int i = 0; i <= 41; i++)
        ASSERT_EQ(send(0.06 * i, a, call, i == 41 ? terminator : voice), Ids{ b });
    run_until(100);
    const std::string head =
        R"("slot":1,"src_id":3121234,"dst_id":3120,"stream_id":"a1b2c3d4","call_type":"group",)";
    const std::string end =
        R"("duration":2.46,"packets":42,"end_reason":"terminator","hang_time":10.00,"is_assumed":)";
    EXPECT_EQ(events,
              (Lines{ R"({"event":"stream_start","repeater_id":312100,)" + head +
                          R"("link_control":"000000000c302fa052","targets":1})",
                      R"({"event":"stream_end","repeater_id":312100,)" + head + end + "false}",
                      R"({"event":"stream_end","repeater_id":312101,)" + head + end + "true}",
                      R"({"event":"hang_time_expired","repeater_id":312100,"slot":1})" }));
    EXPECT_EQ(log,
              (Lines{ "TX stream created on repeater 312101 slot 1: dst=3120 (assumed, forwarding)",
                      "RX stream started on repeater 312100 slot 1: src=3121234, dst=3120, "
                      "stream_id=a1b2c3d4, targets=1",
                      "RX stream ended on repeater 312100 slot 1: src=3121234, dst=3120, "
                      "duration=2.46s, packets=42, entering hang time (10.0s)",
                      "RX hang time completed on repeater 312100 slot 1: src=3121234, dst=3120, "
                      "hang_duration=10.00s" }));
}

TEST_F(RouterTest, TheFirstStreamKeepsTheSlotFor200Milliseconds)
{
    send(0, a, { 1, 11, 3120 });
    EXPECT_EQ(send(0.150, a, { 2, 12, 3120 }), Ids{});
    EXPECT_EQ(send(0.200, a, { 2, 12, 3120 }), Ids{});
    EXPECT_EQ(send(0.215, a, { 2, 12, 3120 }), Ids{ b });
    EXPECT_TRUE(logged("Stream contention on repeater 312100 slot 1: existing stream (src=11, "
                       "dst=3120, active 150ms ago) vs new stream (src=12, dst=3120)"));
    EXPECT_TRUE(logged("Fast terminator: stream on repeater 312100 slot 1 ended via inactivity "
                       "(215ms since last packet): src=11, dst=3120, duration=0.21s, packets=1"));
    EXPECT_EQ(router.counters()["contention"], 2);
}

TEST_F(RouterTest, ASilentStreamKeepsItsTargetUntilItTimesOut)
{
    send(0, a, { 1, 11, 3120 });
    EXPECT_EQ(talk(1.9, c, { 2, 31, 3121 }), Ids{});
    run_until(2);
    EXPECT_NE(events.back().find(R"("end_reason":"timeout")"), std::string::npos);
    EXPECT_EQ(talk(2.1, c, { 3, 31, 3121 }), Ids{ b });
    run_until(11.9);
    EXPECT_EQ(send(11.9, a, { 4, 12, 9 }), Ids{});
    EXPECT_EQ(router.counters()["hang_time"], 1);
}

TEST_F(RouterTest, HangTimeAdmitsAllButHijackers)
{
    router.set_peer(b, {});
    talk(1, a, { 1, 11, 3120 });
    EXPECT_EQ(talk(2, a, { 2, 11, 3120 }), Ids{ b });
    EXPECT_EQ(talk(3, a, { 3, 12, 3120 }), Ids{ b });
    EXPECT_EQ(talk(4, a, { 4, 12, 9 }), Ids{ b });
    EXPECT_EQ(talk(13.99, a, { 5, 11, 3120 }), Ids{});
    EXPECT_EQ(talk(14.1, a, { 6, 11, 3120 }), Ids{ b });
    for (const char* line : { "Same user continuing conversation on repeater 312100 slot 1 during "
                              "hang time: src=11, dst=3120",
                              "Different user joining conversation on repeater 312100 slot 1 "
                              "during hang time: old_src=11, new_src=12, dst=3120",
                              "Same user switching talkgroup on repeater 312100 slot 1 during hang "
                              "time: src=12, old_dst=3120, new_dst=9",
                              "Hang time hijacking blocked on repeater 312100 slot 1: slot "
                              "reserved for TG 9, denied src=11 attempting TG 3120" })
        EXPECT_TRUE(logged(line)) << line;
}

TEST_F(RouterTest, OnlyARealStreamsHangTimeKeepsOtherCallsOut)
{
    talk(1, a, { 1, 11, 3120 });
    EXPECT_EQ(talk(2, c, { 2, 31, 3121 }), Ids{ b });
    EXPECT_EQ(talk(3, b, { 3, 21, 3121 }), Ids{ c });
    EXPECT_EQ(talk(4, a, { 4, 11, 3120 }), Ids{});
}

TEST_F(RouterTest, ARepeaterThatStartsReceivingLeavesThatSlotsRoute)
{
    send(0, a, { 1, 11, 3120 });
    send(0, a, { 2, 12, 3120 }, voice, 2);
    EXPECT_EQ(send(0.03, b, { 3, 21, 3121 }), Ids{ c });
    EXPECT_EQ(send(0.06, a, { 1, 11, 3120 }), Ids{});
    EXPECT_EQ(send(0.06, a, { 2, 12, 3120 }, voice, 2), Ids{ b });
    EXPECT_TRUE(
        logged("Removed repeater 312101 from route-cache of stream on repeater 312100 slot 1"));
}

TEST_F(RouterTest, ARefusedTalkgroupIsLoggedOnceAndReservesNothing)
{
    EXPECT_EQ(talk(1, c, { 1, 31, 9 }), Ids{});
    EXPECT_TRUE(
        logged("Inbound routing denied: repeater=312102 TS1/TG9 not in allowed list {8, 3121}"));
    EXPECT_EQ(talk(1.1, c, { 2, 32, 3121 }), Ids{ b });
}

TEST_F(RouterTest, AStreamCannotChangeItsTalkgroupToPassTheFilter)
{
    send(0, a, { 1, 11, 3120 });
    EXPECT_EQ(send(0.06, a, { 1, 11, 3121 }), Ids{});
}

TEST_F(RouterTest, EchoesAndStragglersStartNoStream)
{
    send(0, a, { 1, 11, 3120 });
    EXPECT_EQ(send(0.01, b, { 1, 11, 3120 }), Ids{});
    EXPECT_EQ(send(0.06, a, { 1, 11, 3120 }, terminator), Ids{ b });
    EXPECT_EQ(send(0.07, a, { 1, 11, 3120 }), Ids{});
    EXPECT_EQ(router.counters()["streams"], 1);
}

TEST_F(RouterTest, PrivateCallsFollowTheUserUntilTheCacheExpires)
{
    talk(1, b, { 1, 52, 3121 });
    talk(20, c, { 2, 52, 8 });
    EXPECT_EQ(talk(40, a, { 3, 51, 52, true }), Ids{ c });
    EXPECT_EQ(talk(41, c, { 4, 52, 51, true }), Ids{ a });
    EXPECT_EQ(talk(640, a, { 5, 51, 52, true }), Ids{ c });
    EXPECT_EQ(talk(642, a, { 6, 51, 52, true }), Ids{});
}

TEST_F(RouterTest, PrivateCallsCanBeSwitchedOff)
{
    router.set_peer(c, { .private_calls = false });
    talk(1, a, { 1, 51, 9 });
    talk(1, c, { 2, 52, 8 });
    EXPECT_EQ(talk(20, a, { 3, 51, 52, true }), Ids{});
    EXPECT_EQ(talk(40, c, { 4, 52, 51, true }), Ids{});
}

TEST_F(RouterTest, DataReplacesItselfAndMakesWayForItsAnswer)
{
    for (uint32_t i = 0; i < 3; i++)
        EXPECT_EQ(send(0.06 * i, a, { i, 11, 3120 }, csbk), Ids{ b });
    EXPECT_NE(events.front().find(R"("call_type":"data")"), std::string::npos);
    EXPECT_EQ(send(0.15, a, { 7, 12, 3120 }, csbk), Ids{});
    EXPECT_EQ(send(0.4, b, { 8, 21, 3120 }, csbk), Ids{ a });
}

TEST_F(RouterTest, ARepeaterThatGoesFreesItsTargets)
{
    send(0, a, { 1, 11, 3120 });
    router.remove_peer(a, Time());
    EXPECT_EQ(send(0.01, c, { 2, 31, 3121 }), Ids{ b });
    router.remove_peer(b, Time(seconds(0.02)));
    EXPECT_EQ(send(0.07, c, { 2, 31, 3121 }), Ids{});
}

TEST_F(RouterTest, HeardRepeatersAreTakenOnByTheConfigAndLetGoAfterADay)
{
    const Match range{ .id_ranges = { { 1, 3 } } };
    HeardRepeaters heard(router, { .blacklist = { { .match = { .ids = { 2 } } } },
                                   .patterns = { { .match = range } } });
    for (const RepeaterId id : { 1U, 2U, 4U, a })
        heard.hear(id, "N0CALL", Time());
    EXPECT_EQ(heard.return_address(1), "N0CALL");
    EXPECT_TRUE(router.has_peer(1));
    EXPECT_FALSE(router.has_peer(2) || router.has_peer(4));
    heard.hear(3, "", Time(seconds(86400)));
    EXPECT_FALSE(router.has_peer(1));
    EXPECT_TRUE(router.has_peer(a));
}

TEST(Announcement, HasTheDocumentedBytes)
{
    Policy policy{ .slots = { Talkgroups::of_ranges({ { 8, 9 } }), Talkgroups::none() },
                   .has_slots = Slots::only_first,
                   .source = 0x010203 };
    policy.translation.add({ 1, 9 }, { 2, 7 });
    const Bytes bytes = Announcement{ 312101, policy }.serialise();
    EXPECT_EQ(to_hex(bytes), "444d5248"
                             "01"
                             "0004c325"
                             "01"
                             "01"
                             "010203"
                             "01000008000009"
                             "00"
                             "010200000701000009");
    EXPECT_EQ(Announcement::parse(bytes).value().serialise(), bytes);
    for (size_t size = 0; size < bytes.size(); size++) // nine bytes are a logout
        EXPECT_EQ(Announcement::parse(ByteView(bytes).first(size)).has_value(), size == 9) << size;
}

TEST_F(RouterTest, AnAnnouncedRepeaterGetsWhatBothItAndTheConfigAllowUntilItFallsSilent)
{
    constexpr RepeaterId far = 7;
    HeardRepeaters heard(router, { .fallback = Rule{ .policy = carrying({ 9, 3120 }) } });
    ASSERT_TRUE(heard.hear(Announcement{ far, carrying({ 9, 8 }) }, "N0CALL", Time()));
    EXPECT_EQ(talk(1, a, { .stream_id = 1, .src = 1, .dst = 9 }), Ids{ far });
    EXPECT_EQ(talk(20, a, { .stream_id = 2, .src = 1, .dst = 3120 }), Ids{ b });
    EXPECT_EQ(talk(40, c, { .stream_id = 3, .src = 2, .dst = 8 }), Ids{});
    heard.hear(Announcement{ far }, "N1CALL", Time(seconds(50)));
    heard.expire(Time(seconds(64)));
    EXPECT_TRUE(router.has_peer(far));
    heard.expire(Time(seconds(65)));
    EXPECT_FALSE(router.has_peer(far));

    heard.hear(Announcement{ a }, "", Time(seconds(70))); // it has logged in here
    EXPECT_TRUE(router.has_peer(a));
}

/// Keeps its own record, from the events alone, of which stream has each slot.
class Referee
{
public:
    void note(const StreamEvent& event)
    {
        const SlotKey slot{ event.where.repeater_id, event.where.slot };
        if (event.kind == StreamEvent::Kind::start) {
            EXPECT_TRUE(holders.emplace(slot, event.call).second) << "two streams on one slot";
        } else if (event.kind == StreamEvent::Kind::end) {
            ended[slot] = holders.at(slot);
            holders.erase(slot);
        }
    }

    /// A terminator goes out after its stream has ended.
    void check_sent(std::span<const Delivery> deliveries)
    {
        for (const auto& [to, frame] : deliveries) {
            const auto& record = frame.is_terminator() ? ended : holders;
            EXPECT_TRUE(record.at({ to, frame.slot() }).has_parties_of(frame.call()));
        }
    }

    using SlotKey = std::pair<PeerId, int>;
    std::map<SlotKey, Call> holders;
    std::map<SlotKey, Call> ended; ///< the last one on each slot
};

TEST(RouterProperty, NoSlotEverCarriesTwoStreamsAndAllEnd)
{
    std::mt19937 random(1);
    const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
    Referee referee;
    Router router({ .hang_time = seconds(0.5) }, {},
                  [&](const StreamEvent& event) { referee.note(event); });
    std::array<Call, 8> calls{};
    Time now;
    for (uint32_t step = 1; step < 30'000; step++) {
        now += std::chrono::milliseconds(below(40));
        const RepeaterId via = below(calls.size());
        if (below(8) == 0 || calls[via].stream_id == 0)
            calls[via] = { step, below(4), below(4), below(5) == 0 };
        if (const uint32_t action = below(200); action == 0) {
            router.remove_peer(via, now);
        } else if (action < 8) {
            Policy policy = action == 1 ? Policy() : carrying({ below(4), below(4) });
            policy.has_slots = action == 2 ? Slots::simplex : Slots::both;
            if (action == 3)
                policy.translation.add({ 1, below(4) }, { 2, below(4) });
            router.set_peer(via, policy);
        } else {
            const uint8_t kind =
                std::array{ voice, voice, voice, voice_header, csbk, terminator }[below(6)];
            const Frame frame = *Frame::parse(
                dmrd(via, calls[via], kind, 1 + static_cast<int>(calls[via].stream_id % 2)));
            referee.check_sent(router.route(via, frame, now));
        }
    }
    EXPECT_GT(router.counters()["forwarded"], 2000);
    while (router.next_deadline() != never)
        router.advance(router.next_deadline());
    EXPECT_TRUE(referee.holders.empty());
}

} // namespace
} // namespace gr::hamnet70::dmr
