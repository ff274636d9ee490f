// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/test_mesh.h"

namespace gr::hamnet70::mesh {
namespace {

using enum PacketType;
using Restart = TestMesh;
using LostCounter = TestMesh;

TEST_F(Restart, ARetryAfterItIsAcknowledgedButNotDeliveredAgain)
{
    line(2);
    d_is_lost = [](const Sent& sent) { return sent.node == 1; };
    exchange(0, text_to(1, "open the gate"));
    EXPECT_EQ(texts_at(1), Texts{ "open the gate" });
    const Packet retry = sent_by(0, unicast_ack_requested).back();
    boot(1, 2000);
    play(1, retry);
    EXPECT_EQ(texts_at(1), Texts{});
    EXPECT_EQ(node(1).counters().acks_sent, 1);
}

TEST_F(Restart, NoRecordingIsDeliveredAfterIt)
{
    d_config.channel_keys.push_back(named_channel_key("public"));
    line(2);
    Message blind = text_to(1);
    blind.channel = 0;
    const Message open{ .channel = 1, .payload = text_payload("cq") };
    std::vector<Packet> recordings;
    for (int i = 0; i < 12; ++i) {
        for (const Message& message : { text_to(1), blind, chat(), open }) {
            exchange(0, message);
            recordings.push_back(d_sent.at(0).packet);
        }
    }
    EXPECT_EQ(texts_at(1).size(), recordings.size());

    for (const uint32_t first_counter : { 2000, 3000 }) {
        boot(1, first_counter);
        for (const Packet& recording : recordings)
            play(1, recording);
        EXPECT_EQ(texts_at(1), Texts{});
        compact(1);
    }
    EXPECT_TRUE(exchange(0, text_to(1)).acknowledged);
}

TEST_F(Restart, WithItsWindowsLostItTakesLiveSendersButNoRecordings)
{
    line(2);
    std::vector<Packet> recordings;
    for (const Message& message : { text_to(1), chat() }) {
        exchange(0, message);
        recordings.push_back(d_sent.at(0).packet);
    }
    node(1).replay_guard().distrust_counters();
    compact(1);
    boot(1, 2000);
    for (int round = 0; round < 2; round++)
        for (const Packet& recording : recordings) {
            d_now += seconds(60);
            play(1, recording);
        }
    EXPECT_EQ(texts_at(1), Texts{});
    EXPECT_TRUE(exchange(0, text_to(1, "live")).acknowledged);
    exchange(0, chat("too"));
    EXPECT_EQ(texts_at(1), (Texts{ "live", "too" }));
}

TEST_F(Restart, APinnedFriendMayGoByItsHintHoweverManyOthersAreHeard)
{
    boot_as(0, "N0PAL");
    boot_as(1, "N1CALL");
    connect(0, 1);
    exchange(0, text_to(1));
    for (uint16_t other = 0; other < 600; other++) {
        const PublicKey key =
            Identity(Key{ 0xEE, static_cast<uint8_t>(other), static_cast<uint8_t>(other >> 8) })
                .public_key();
        play(1,
             { .type = broadcast, .full_source = true, .source = Bytes(key.begin(), key.end()) });
    }
    EXPECT_TRUE(exchange(0, text_to(1, std::string(180, 'x'))).acknowledged);
    EXPECT_FALSE(d_sent.at(0).packet.full_source);
}

TEST_F(Restart, ItsBeaconCrossesRepeatersAtOnce)
{
    line(3);
    for (int life = 0; life < 3; ++life) {
        boot(0);
        exchange(0, {});
        EXPECT_EQ(node(2).take_deliveries().size(), 1) << life;
    }
}

TEST_F(LostCounter, AYoungKeyGetsNoAckForAMessageThatWasNotDelivered)
{
    line(2);
    const Texts texts{ "hello", "two", "three" };
    for (int life = 0; life < 3; ++life) {
        boot(0, 0);
        for (const std::string& text : texts)
            EXPECT_TRUE(exchange(0, text_to(1, text)).acknowledged);
        EXPECT_EQ(texts_at(1), texts);
    }
}

TEST_F(LostCounter, MessagesThatWaitInTheQueueAllArriveInOrder)
{
    line(4);
    exchange(0, text_to(3));
    texts_at(3);
    boot(0, 0);
    const Texts texts{ "1", "2", "3", "4" };
    for (const std::string& text : texts)
        node(0).send(text_to(3, text), d_now);
    run();
    EXPECT_EQ(texts_at(3), texts);
    EXPECT_EQ(node(0).counters().acknowledged, 4);
}

TEST_F(LostCounter, RecoveryOpensNoWayForARecording)
{
    line(2);
    exchange(0, text_to(1, "old"));
    const Packet recording = d_sent.at(0).packet;
    boot(0, 0);
    exchange(0, text_to(1, "new"));
    play(1, recording);
    EXPECT_EQ(texts_at(1), (Texts{ "old", "new" }));
}

TEST_F(LostCounter, BothEndsMayLoseTheirs)
{
    line(2);
    exchange(0, text_to(1));
    exchange(1, text_to(0));
    boot(0, 0);
    boot(1, 0);
    EXPECT_TRUE(exchange(0, text_to(1)).acknowledged);
    EXPECT_TRUE(exchange(1, text_to(0)).acknowledged);
}

TEST_F(LostCounter, ACounterFarAheadIsAcceptedOnceItIsProven)
{
    line(2);
    exchange(0, text_to(1, "near"));
    boot(0, 5'000'000);
    EXPECT_TRUE(exchange(0, text_to(1, "far")).acknowledged);
    EXPECT_EQ(texts_at(1), (Texts{ "near", "far" }));
}

TEST_F(LostCounter, ASecretChannelHearsTheSenderAgainFromItsSecondLine)
{
    line(2);
    exchange(0, chat("before"));
    boot(0, 0);
    exchange(0, chat("refused"));
    exchange(0, chat("after"));
    EXPECT_EQ(texts_at(1), (Texts{ "before", "after" }));
}

} // namespace
} // namespace gr::hamnet70::mesh
