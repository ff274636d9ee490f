// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/dmr/router_fixture.h"

namespace gr::hamnet70::dmr {
namespace {

/// What real radios and hotspots do. All three repeaters carry everything.
class HotspotTest : public RouterTest
{
protected:
    HotspotTest()
    {
        for (const RepeaterId id : { a, b, c })
            router.set_peer(id, {});
    }

    /// Preambles, header and blocks, with stream ids as MMDVMHost draws them. Takes 0.3 s.
    Ids send_message(double at_s, RepeaterId via, Call call)
    {
        Ids reached;
        for (const uint8_t kind : { csbk, csbk, csbk, data_header, data_block, data_block }) {
            call.stream_id += kind == data_block ? 0 : 1000;
            reached.merge(send(at_s, via, call, kind));
            at_s += 0.06;
        }
        return reached;
    }
};

TEST_F(HotspotTest, DataStartsNoHangTime)
{
    send_message(0, a, { 1, 11, 999999, true });
    EXPECT_EQ(talk(3, a, { 2, 12, 8 }), (Ids{ b, c }));
}

TEST_F(HotspotTest, DataNeitherReplacesNorProlongsAHangTime)
{
    talk(1, a, { 1, 11, 9 });
    send_message(1.1, a, { 2, 11, 999999, true });
    EXPECT_EQ(talk(5, a, { 3, 12, 8 }), Ids{});
    EXPECT_EQ(talk(11.2, a, { 4, 12, 8 }), (Ids{ b, c }));
}

TEST_F(HotspotTest, AnAnswerJoinsARepeaterOnceItsPositionReportIsOver)
{
    talk(1, a, { 1, 11, 9 });
    send_message(1.1, a, { 2, 11, 999999, true });
    EXPECT_EQ(send(1.45, b, { 3, 21, 9 }, voice_header), Ids{ c });
    EXPECT_EQ(send(1.63, b, { 3, 21, 9 }), (Ids{ a, c }));
}

TEST_F(HotspotTest, AMessageIsOneLogLineDeliveredOrNot)
{
    talk(1, b, { 1, 21, 9 });
    for (const RadioId callee : { 21, 99 }) {
        run_until(callee);
        log.clear();
        EXPECT_EQ(send_message(callee, a, { 2, 11, callee, true }),
                  callee == 21 ? Ids{ b } : Ids{});
        run_until(callee + 20);
        EXPECT_EQ(log.size() - lines_with("TX stream created") - lines_with("RX data ended"), 1);
    }
}

TEST_F(HotspotTest, TheAnswerToAFadedCallReachesEveryone)
{
    send(0, a, { 1, 11, 9 });
    EXPECT_EQ(talk(0.5, b, { 2, 21, 9 }), (Ids{ a, c }));
    send(20, a, { 3, 11, 21, true });
    EXPECT_EQ(talk(20.5, b, { 4, 21, 11, true }), Ids{ a });
}

TEST_F(HotspotTest, AStrayTerminatorOpensNoCallAndMovesNoUser)
{
    talk(1, a, { 1, 11, 9 });
    EXPECT_EQ(send(20, b, { 2, 11, 9 }, terminator), Ids{});
    EXPECT_EQ(talk(21, c, { 3, 31, 11, true }), Ids{ a });
    EXPECT_EQ(router.counters()["stray_terminators"], 1);
}

TEST_F(HotspotTest, AHeaderUnderANewStreamIdContinuesTheCall)
{
    for (uint32_t id = 1; id <= 3; id++)
        EXPECT_EQ(send(0.06 * id, a, { id, 11, 9 }, voice_header), (Ids{ b, c }));
    EXPECT_EQ(send(0.24, a, { 3, 11, 9 }), (Ids{ b, c }));
    EXPECT_EQ(send(0.30, a, { 3, 11, 9 }, terminator), (Ids{ b, c }));
    EXPECT_EQ(router.counters()["streams"], 1);
}

TEST_F(HotspotTest, ASimplexHotspotTakesOneCallAtATimeOnSlot2AndAnswersOnTheCallersSlot)
{
    router.set_peer(b, { .has_slots = Slots::simplex });
    send(0, a, { 1, 11, 9 });
    EXPECT_EQ(sent.at(b).slot(), 2);
    EXPECT_EQ(send(0.01, a, { 2, 12, 8 }, voice, 2), Ids{ c });
    run_until(3);
    send(3, b, { 3, 21, 9 }, voice, 2);
    EXPECT_EQ(sent.at(a).slot(), 1);
    run_until(20);
    send(20, a, { 4, 11, 21, true });
    EXPECT_EQ(sent.at(b).slot(), 2);
    send(21, b, { 5, 21, 11, true }, voice, 2);
    EXPECT_EQ(sent.at(a).slot(), 1);
}

TEST_F(HotspotTest, ARefusedPrivateCallNamesItsReason)
{
    double now_s = 0;
    uint32_t stream_id = 100;
    const auto is_refused = [&](const std::string& reason) {
        log.clear();
        return talk(now_s + 0.1, a, { stream_id++, 11, 21, true }).empty() &&
               lines_with(reason) == 1;
    };
    EXPECT_TRUE(is_refused("user 21 is unknown"));
    talk(now_s = 20, b, { 1, 21, 9 });
    EXPECT_TRUE(is_refused("the callee's repeater 312101 slot 1 is in the hang time"));
    router.set_peer(a, carrying({}));
    send(now_s = 40, c, { 2, 31, 9 });
    EXPECT_TRUE(is_refused("slot 1 is busy with a call from 31 to TG 9"));
    now_s = 60;
    router.set_peer(b, { .private_calls = false });
    EXPECT_TRUE(is_refused("the callee's repeater 312101 has private calls switched off"));
    router.remove_peer(b, Time(seconds(now_s = 80)));
    EXPECT_TRUE(is_refused("has logged out"));
    router.set_peer(a, {});
    talk(now_s = 100, a, { 3, 12, 9 });
    EXPECT_TRUE(is_refused("the caller's slot is in the hang time"));
    router.set_peer(a, { .private_calls = false });
    now_s = 120;
    EXPECT_TRUE(is_refused("switched off, on the caller's side"));
}

} // namespace
} // namespace gr::hamnet70::dmr
