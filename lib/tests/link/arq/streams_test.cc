// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/stream_receiver.h"
#include "link/arq/stream_sender.h"
#include "link/arq/turn_numbers.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

void expect_whole_stream(uint32_t seed)
{
    std::mt19937 random(seed);
    Counters counters;
    StreamSender sender(Lane::ordinary, counters);
    StreamReceiver receiver(counters);
    // One run goes past the point where offsets wrap.
    const size_t count = seed == 1 ? 2200 : 100;
    const size_t longest = seed % 2 == 1 ? max_packet_bytes : 200;
    std::vector<Bytes> sent, arrived, delayed;
    const auto source = [&]() -> std::optional<Bytes> {
        if (sent.size() == count)
            return std::nullopt;
        Bytes packet = numbered_packet(flow, 28, sent.size());
        packet.resize(28 + random() % (longest - 27), static_cast<uint8_t>(random()));
        return sent.emplace_back(packet);
    };
    const auto hand_over = [&](const Bytes& payload) {
        for (Bytes& packet : receiver.add(parse_chunk(payload).value()))
            arrived.push_back(std::move(packet));
    };

    for (uint64_t turn = 1; turn < 5000 && (sent.size() < count || !sender.empty()); turn++) {
        const size_t max_payload = 100 + random() % 3000;
        for (int frame = 0; frame < 48; frame++) {
            const auto payload = sender.cut(max_payload, max_payload, source);
            if (!payload)
                break;
            ASSERT_LE(payload->size(), max_payload);
            sender.sent({ turn });
            if (random() % 10 < 6)
                hand_over(*payload);
            if (random() % 10 == 0)
                delayed.push_back(*payload);
        }
        if (!delayed.empty())
            hand_over(delayed.rbegin()[random() % std::min<size_t>(delayed.size(), 50)]);
        ASSERT_TRUE(random() % 5 == 0 ||
                    sender.acknowledge(receiver.receipt(), turn, [](const auto&, bool) {}));
    }
    EXPECT_TRUE(arrived == sent) << seed;
    EXPECT_EQ(counters[Counter::packets_acknowledged], count);
    EXPECT_EQ(counters[Counter::dropped_bad_segment] + counters[Counter::dropped_bad_packet], 0U);
}

TEST(Streams, PacketsArriveOnceAndInOrderHoweverChunksAreCutLostDelayedOrRepeated)
{
    for (uint32_t seed = 1; seed <= 20; seed++)
        expect_whole_stream(seed);
}

TEST(Streams, AReceiptForBytesNeverSentIsRefused)
{
    Counters counters;
    StreamSender sender(Lane::ordinary, counters);
    sender.cut(100, 100, [] { return numbered_packet(flow, 500, 0); });
    const auto ignore = [](const auto&, bool) {};
    EXPECT_FALSE(sender.acknowledge({ 501 }, 1, ignore));
    EXPECT_FALSE(sender.acknowledge({ 0, { { 50, 50 } } }, 1, ignore));
    EXPECT_TRUE(sender.awaits_reply());
}

TEST(Streams, AfterNonsenseTheReceiverFindsTheNextPacket)
{
    Counters counters;
    StreamReceiver receiver(counters);
    EXPECT_TRUE(receiver.add({ .data = hex("ffff7f0102") }).empty());
    const Bytes packet = numbered_packet(flow, 40, 1);
    Bytes data = hex("aabb28");
    append(data, packet);
    EXPECT_EQ(receiver.add({ .offset = 5, .continued = 2, .data = data }),
              std::vector<Bytes>{ packet });
    EXPECT_EQ(counters[Counter::dropped_bad_segment], 1U);
}

TEST(Streams, WhatWaitsBehindAGapIsBounded)
{
    Counters counters;
    StreamReceiver receiver(counters);
    const Bytes data(1000);
    for (uint32_t offset = 1; offset <= 3000; offset++)
        receiver.add({ .offset = offset, .continued = 1000, .data = data });
    EXPECT_LE((3000 - counters[Counter::dropped_bad_segment]) * 1000,
              2 * stream_window_bytes + 1000);
}

TEST(Turns, CopiesAndLateOversAreToldFromNewOnes)
{
    using Novelty = TurnNumbers::Novelty;
    TurnNumbers turns(0);
    EXPECT_EQ(turns.hear({ .turn = 255 }), Novelty::fresh);
    EXPECT_EQ(turns.hear({ .turn = 255 }), Novelty::copy);
    EXPECT_EQ(turns.hear({ .turn = 1 }), Novelty::fresh);
    EXPECT_EQ(turns.hear({ .turn = 0 }), Novelty::stale);
    EXPECT_EQ(turns.hear({ .turn = 180 }), Novelty::fresh); // after a long fade
}

TEST(Turns, MoreCopiesAreAskedForTheMoreAreLost)
{
    const auto wanted_at = [](unsigned one_lost_in) {
        TurnNumbers turns(0);
        for (unsigned turn = 1; turn < 250; turn++)
            if (turn % one_lost_in != 0)
                turns.hear({ .turn = static_cast<uint8_t>(turn) });
        Over over;
        turns.begin_turn(over);
        return over.copies_wanted;
    };
    EXPECT_EQ(wanted_at(1000), 1U);
    EXPECT_EQ(wanted_at(10), 2U);
    EXPECT_EQ(wanted_at(3), 4U);
}

TEST(Turns, CopiesThatWeDidNotWaitForAreNotTakenForLost)
{
    TurnNumbers turns(0);
    for (unsigned turn = 1; turn < 250; turn++) {
        Over first_of_two{ .turn = static_cast<uint8_t>(turn) };
        first_of_two.copies = 2;
        turns.hear(first_of_two, 1);
    }
    Over over;
    turns.begin_turn(over);
    EXPECT_EQ(over.copies_wanted, 1U);
}

} // namespace
} // namespace gr::hamnet70::link
