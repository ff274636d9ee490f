// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/frame_decoder.h"
#include "phy/fec/convolutional/hard_decoder.h"
#include "phy/fec/convolutional/next_best_paths.h"
#include "phy/fec/convolutional/path_probability.h"
#include "phy/fec/convolutional/soft_bits.h"
#include "phy/fec/convolutional/viterbi.h"
#include "phy/format/crc.h"
#include "phy/format/modulation.h"
#include "phy/tx/burst.h"

#include <algorithm>
#include <gtest/gtest.h>
#include <random>

namespace gr::hamnet70::phy {
namespace {

Bytes random_bytes(size_t count, std::mt19937& random)
{
    Bytes bytes(count);
    std::generate(bytes.begin(), bytes.end(), std::ref(random));
    return bytes;
}

SoftBits random_soft_bits(size_t frame_bytes, int limit, std::mt19937& random)
{
    SoftBits soft(8 * coded_bytes(frame_bytes));
    for (SoftBit& bit : soft)
        bit = static_cast<SoftBit>(std::uniform_int_distribution(-limit, limit)(random));
    return soft;
}

/// True log-likelihood ratios of QPSK in white noise.
SoftBits through_noise(ByteView coded, double esn0_db, std::mt19937& random)
{
    const double mean = 2 * std::pow(10, esn0_db / 10);
    std::normal_distribution<double> ratio(mean, std::sqrt(2 * mean));
    SoftBits soft = from_packed_bits(coded);
    for (SoftBit& bit : soft) {
        const double value = (bit > 0 ? 1 : -1) * ratio(random) / soft_bit_nats;
        bit =
            static_cast<SoftBit>(std::clamp<long>(std::lrint(value), -max_soft_bit, max_soft_bit));
    }
    return soft;
}

int cost_of(ByteView data, const SoftBits& soft)
{
    const Bytes coded = convolutional_encode(data);
    int cost = 0;
    for (size_t i = 0; i < soft.size(); i++)
        cost += coded[i / 8] >> (7 - i % 8) & 1 ? soft[i] : -soft[i];
    return cost;
}

/// The cost of every frame of one or two bytes, cheapest first.
std::vector<int> all_costs(size_t frame_bytes, const SoftBits& soft)
{
    std::vector<int> costs;
    for (unsigned value = 0; value < 1U << 8 * frame_bytes; value++) {
        Bytes data;
        append_be(data, value, frame_bytes);
        costs.push_back(cost_of(data, soft));
    }
    std::sort(costs.begin(), costs.end());
    return costs;
}

TEST(Viterbi, EveryKernelGivesThePortableOnesBits)
{
#ifdef __aarch64__
    ASSERT_EQ(viterbi_kernels().front().name, "neon");
#endif
    std::mt19937 random(1);
    for (const size_t bytes : { 1, 2, 3, 4, 50, 1534 }) {
        SoftBits extreme = random_soft_bits(bytes, max_soft_bit, random);
        for (SoftBit& bit : extreme)
            bit = bit < 0 ? -max_soft_bit : max_soft_bit;
        for (const SoftBits& soft : { random_soft_bits(bytes, 1, random),
                                      random_soft_bits(bytes, max_soft_bit, random), extreme }) {
            const Bytes expected = Viterbi(viterbi_kernels().back()).decode(soft, bytes);
            for (const ViterbiKernel& kernel : viterbi_kernels()) {
                Viterbi viterbi(kernel);
                EXPECT_EQ(viterbi.decode(soft, bytes), expected) << kernel.name << " " << bytes;
                EXPECT_EQ(viterbi.fit().cost, cost_of(expected, soft)) << "a metric overflowed";
            }
        }
    }
}

TEST(Viterbi, CorrectsTwoWrongBitsAnywhere)
{
    std::mt19937 random(2);
    for (int trial = 0; trial < 300; trial++) {
        const Bytes data = random_bytes(1 + trial % 12, random);
        SoftBits soft = from_packed_bits(convolutional_encode(data));
        soft[random() % soft.size()] *= -1;
        soft[random() % soft.size()] *= -1;
        EXPECT_EQ(Viterbi().decode(soft, data.size()), data);
    }
}

TEST(NextBestPaths, AgreeWithTryingEveryFrame)
{
    std::mt19937 random(3);
    for (const size_t bytes : { 1, 1, 1, 2, 2, 2 }) {
        const SoftBits soft = random_soft_bits(bytes, 8, random);
        const std::vector<int> costs = all_costs(bytes, soft);
        Viterbi viterbi;
        std::set<Bytes> seen{ viterbi.decode(soft, bytes) };
        ASSERT_EQ(viterbi.fit().cost, costs[0]);

        NextBestPaths paths(viterbi, 1000);
        for (size_t rank = 1; rank < 256; rank++) {
            const auto candidate = paths.next().value();
            ASSERT_EQ(costs[0] + candidate.excess, costs[rank]) << rank;
            ASSERT_EQ(cost_of(candidate.data, soft), costs[rank]) << rank;
            ASSERT_TRUE(seen.insert(candidate.data).second) << rank;
        }

        double total = 0;
        for (const int cost : costs)
            total += std::exp((costs[0] - cost) * nats_per_cost);
        EXPECT_NEAR(path_probability(soft, bytes, costs[0]), 1 / total, 1e-5);
    }
}

TEST(NextBestPaths, OfALongFrameAreDistinctAndCostWhatTheyClaim)
{
    std::mt19937 random(4);
    const SoftBits soft =
        through_noise(convolutional_encode(random_bytes(300, random)), 4.5, random);
    Viterbi viterbi;
    std::set<Bytes> seen{ viterbi.decode(soft, 300) };
    NextBestPaths paths(viterbi, 40);
    for (int rank = 1, excess = 0; rank < 300; rank++) {
        const auto candidate = paths.next().value();
        ASSERT_GE(candidate.excess, std::exchange(excess, candidate.excess));
        ASSERT_EQ(cost_of(candidate.data, soft), viterbi.fit().cost + candidate.excess);
        ASSERT_TRUE(seen.insert(candidate.data).second);
    }
}

TEST(HardDecoder, TakesAStrongCodewordAndNothingElse)
{
    for (size_t bytes = 1; bytes < 40; bytes++) {
        Bytes data(bytes);
        for (size_t i = 0; i < bytes; i++)
            data[i] = static_cast<uint8_t>(151 * (i + bytes) * (i + 7) >> 2);
        SoftBits soft = from_packed_bits(convolutional_encode(data));
        EXPECT_EQ(decode_flawless(soft, bytes), data);
        for (SoftBit& bit : soft) {
            bit = static_cast<SoftBit>(-bit);
            EXPECT_FALSE(decode_flawless(soft, bytes));
            bit = static_cast<SoftBit>(-bit);
        }
        for (SoftBit& bit : soft)
            bit /= 4;
        EXPECT_FALSE(decode_flawless(soft, bytes));
    }
}

TEST(FrameDecoder, RescuesMostFramesWhoseBestPathIsWrong)
{
    std::mt19937 random(5);
    FrameDecoder decoder;
    int rescued = 0;
    int lost = 0;
    for (int trial = 0; trial < 300; trial++) {
        Bytes frame = random_bytes(254, random);
        append_crc(frame);
        const auto decoded =
            decoder.decode(through_noise(code_frame(frame), 5.3, random), frame.size());
        EXPECT_TRUE(!decoded || decoded->frame == frame);
        lost += decoded ? 0 : 1;
        rescued += decoded && decoded->rank > 1 ? 1 : 0;
    }
    EXPECT_GT(rescued, 30);
    EXPECT_LT(lost, rescued / 3);
}

TEST(AllPaths, GiveEachBitTheOddsThatEveryFrameOfOneByteAddsUpTo)
{
    std::mt19937 random(8);
    const SoftBits soft = random_soft_bits(1, 4, random);
    const CodeVerdict verdict = weigh_all_paths(soft, 1);
    for (size_t i = 0; i < 14; i++) { // further on, the tail leaves some bits no choice
        std::array<double, 2> sums{};
        for (unsigned byte = 0; byte < 256; byte++) {
            const Bytes frame{ static_cast<uint8_t>(byte) };
            sums[convolutional_encode(frame)[i / 8] >> (7 - i % 8) & 1] +=
                std::exp(-cost_of(frame, soft) * nats_per_cost);
        }
        EXPECT_NEAR(verdict.extrinsic[i] + soft_bit_nats * soft[i], std::log(sums[0] / sums[1]),
                    1e-3)
            << i;
    }
}

/// Interference, or a misread length, can make soft bits that are sure of a frame that was not
/// sent.
TEST(FrameDecoder, PassesNoMoreWrongFramesThanOneTryOfTheCrcWhenTheSoftBitsFlatter)
{
    std::mt19937 random(9);
    FrameDecoder decoder;
    constexpr size_t damaged = 4 * 65536;
    size_t wrong = 0;
    for (size_t trial = 0; trial < damaged; trial++) {
        const Bytes other = random_bytes(12, random);
        const SoftBits soft = through_noise(code_frame(other), 4.5, random);
        if (decoder.first_try(soft, other.size()) || decoder.decode(soft, other.size()))
            wrong++;
    }
    EXPECT_LE(wrong, 9); // one try passes 4 on average, and more than 9 in under 1% of such runs
}

TEST(FrameDecoder, UnderInterferenceRefusesAFrameWhoseTwinPassesTheCrcToo)
{
    std::mt19937 random(10);
    FrameDecoder decoder;
    for (int trial = 0; trial < 300; trial++) // sure of what was never sent
        decoder.decode(from_packed_bits(code_frame(random_bytes(20, random))), 20);

    for (size_t at = 0; at <= 37; at++) {
        Bytes frame = random_bytes(40, random);
        Bytes twin = frame;
        twin[at] ^= 0x01;
        twin[at + 1] ^= 0xC1;
        twin[at + 2] ^= 0xC0;
        append_crc(frame);
        append_crc(twin);
        ASSERT_EQ(read_be(ByteView(frame).last(2)), read_be(ByteView(twin).last(2)));

        const SoftBits sent = from_packed_bits(code_frame(frame));
        SoftBits hit = from_packed_bits(code_frame(twin));
        for (size_t i = 0; i < hit.size(); i++)
            hit[i] = hit[i] == sent[i] ? hit[i] : static_cast<SoftBit>(hit[i] / 7);
        EXPECT_FALSE(decoder.first_try(hit, twin.size()) || decoder.decode(hit, twin.size())) << at;
        EXPECT_TRUE(decoder.decode(sent, frame.size())) << at;
    }
}

TEST(FrameDecoder, DoesNotTrustTheCrcOfAFrameThatIsMostlyGuessed)
{
    std::mt19937 random(6);
    Bytes frame = random_bytes(100, random);
    append_crc(frame);
    SoftBits soft = from_packed_bits(code_frame(frame));
    EXPECT_TRUE(FrameDecoder().decode(soft, frame.size()));
    for (SoftBit& bit : soft)
        bit /= max_soft_bit; // the right signs, with next to no confidence
    EXPECT_FALSE(FrameDecoder().decode(soft, frame.size()));
}

TEST(FrameDecoder, LeavesAFrameThatWasSentWithABadCrc)
{
    std::mt19937 random(7);
    for (int trial = 0; trial < 100; trial++) {
        Bytes frame = random_bytes(60, random);
        append_crc(frame);
        frame[random() % frame.size()] ^= 1 << random() % 8;
        EXPECT_FALSE(
            FrameDecoder().decode(through_noise(code_frame(frame), 12, random), frame.size()));
    }
}

TEST(Header, EveryValidOneSurvivesAWeakWrongBitInEachWord)
{
    for (const Modcod modcod : { Modcod::qpsk, Modcod::qam16 }) {
        for (size_t bytes = shortest_frame_bytes; bytes <= modcod->max_frame_bytes; bytes++) {
            Samples symbols;
            modulate(encode_header({ modcod, bytes }), Mapping::qpsk, symbols);
            for (Sample* symbol : { &symbols[bytes % 6], &symbols[6 + bytes / 6 % 6] })
                *symbol = std::conj(*symbol);
            ASSERT_EQ(decode_header(symbols, 0.3F), HeaderReading(Header{ modcod, bytes }));
        }
    }
}

TEST(Header, ReservedModcodsAndImpossibleCountsAreBad)
{
    // Hamming words from the position rule: MODCOD 2 with 64 symbols, and QPSK with 65.
    for (const char* coded : { "540980", "d20891" }) {
        Samples symbols;
        modulate(*from_hex(coded), Mapping::qpsk, symbols);
        EXPECT_EQ(decode_header(symbols, 0.01F), HeaderReading()) << coded;
    }
}

} // namespace
} // namespace gr::hamnet70::phy
