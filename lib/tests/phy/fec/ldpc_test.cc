// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/ldpc/ldpc_decoder.h"
#include "phy/tx/ladder_packet.h"

#include <gtest/gtest.h>
#include <random>

namespace gr::hamnet70::phy {
namespace {

class LdpcTest : public testing::Test
{
protected:
    Bytes random_frame(size_t bytes)
    {
        Bytes frame(bytes);
        std::generate(frame.begin(), frame.end(), std::ref(random));
        return frame;
    }

    /// The frame's code word as BPSK through white noise.
    Llrs noisy_word(const LdpcCode& code, ByteView frame, double rate, double ebn0_db)
    {
        const auto bits = static_cast<size_t>(static_cast<double>(code.frame_bits()) / rate);
        const double mean = 4 * rate * std::pow(10, ebn0_db / 10);
        std::normal_distribution<double> nats(mean, std::sqrt(2 * mean));
        std::vector<float> soft = nats_of(llrs_of_bits(code.encode(frame, bits)));
        soft.resize(bits);
        for (float& value : soft)
            value = static_cast<float>(value > 0 ? nats(random) : -nats(random));
        Llrs word;
        code.accumulate(llrs_of_nats(soft), word);
        return word;
    }

    std::mt19937 random{ 1 };
    LdpcDecoder decoder;
};

TEST_F(LdpcTest, TheGraphsHaveTheSizesThatTheStandardGives)
{
    EXPECT_EQ(base_graph_1.edges.size(), 316);
    EXPECT_EQ(base_graph_2.edges.size(), 197);
    EXPECT_EQ(LdpcCode(8448 / 8, 0.5).lifting(), 384);
    EXPECT_EQ(LdpcCode(3840 / 8, 0.25).lifting(), 384);
    EXPECT_EQ(LdpcCode(8448 / 8, 0.5).row(0).size(), max_row_edges);
}

TEST_F(LdpcTest, EveryFrameOfEveryRungSendsAllOfTheCoreParity)
{
    for (const Modcod modcod : ladder_modcods) {
        for (size_t bytes = shortest_frame_bytes; bytes <= modcod->max_frame_bytes; bytes++) {
            const Header header{ modcod, bytes };
            const LdpcCode code = ladder_code(header);
            for (size_t row = 0; bytes < 100 && row < code.graph().rows; row++)
                ASSERT_GE(code.row(row).size(), 2);
            ASSERT_GT(code.frame_bits(), punctured_columns * code.lifting());
            ASSERT_GE(sent_bits(header) + punctured_columns * code.lifting(),
                      code.frame_bits() + core_rows * code.lifting())
                << modcod->name << " " << bytes;
        }
    }
}

TEST_F(LdpcTest, EveryCheckOfEveryLiftingHolds)
{
    for (const double rate : { 0.25, 0.875 }) {
        for (size_t bytes = 3; bytes < 3070; bytes += 1 + bytes / 12) {
            const LdpcCode code(bytes, rate);
            const size_t size = code.lifting();
            const Bytes frame = random_frame(bytes);
            const size_t parity_bits = code.graph().rows * size;
            const size_t sent_frame_bits = code.frame_bits() - 2 * size;
            const Llrs sent = llrs_of_bits(code.encode(frame, sent_frame_bits + parity_bits));
            Llrs word = llrs_of_bits(frame);
            word.resize(code.parity_start());
            word.insert(word.end(), sent.begin() + std::ssize(frame) * 8 - 2 * size, sent.end());
            size_t failed = 0;
            for (size_t row = 0; row < code.graph().rows; row++) {
                for (size_t check = 0; check < size; check += 1 + size / 16) {
                    bool odd = false;
                    for (const auto [column, shift] : code.row(row))
                        odd ^= word[column * size + (check + shift) % size] < 0;
                    failed += odd ? 1 : 0;
                }
            }
            ASSERT_EQ(failed, 0) << bytes << " bytes at rate " << rate;
        }
    }
}

TEST_F(LdpcTest, AllKernelsGiveTheSameBeliefs)
{
    for (const size_t bytes : { 3, 8, 30, 41, 100, 333, 1500 }) {
        for (const auto& [rate, ebn0_db] :
             { std::pair{ 0.25, -0.5 }, { 0.5, 1.5 }, { 0.8, 2.0 }, { 0.6, 12.0 } }) {
            const LdpcCode code(bytes, rate);
            const Llrs word = noisy_word(code, random_frame(bytes), rate, ebn0_db);
            const Llrs nothing(static_cast<size_t>(static_cast<double>(8 * bytes) / rate));
            LdpcDecoder portable(layer_kernels().back());
            const auto expected = portable.decode(code, word);
            for (const LayerKernel& kernel : layer_kernels()) {
                LdpcDecoder other(kernel);
                EXPECT_EQ(other.decode(code, word), expected) << kernel.name;
                EXPECT_EQ(other.extrinsic(code, nothing), portable.extrinsic(code, nothing));
            }
        }
    }
}

TEST_F(LdpcTest, LongFramesDecodeWithinADecibelOfCapacity)
{
    // The limits of Eb/N0 for BPSK are -0.79, 0.19 and 2.84 dB.
    for (const auto& [rate, ebn0_db] :
         { std::pair{ 0.25, 0.21 }, { 0.5, 1.19 }, { 0.875, 3.84 } }) {
        const LdpcCode code(1500, rate);
        for (int trial = 0; trial < 5; trial++) {
            const Bytes frame = random_frame(1500);
            EXPECT_EQ(decoder.decode(code, noisy_word(code, frame, rate, ebn0_db)), frame) << rate;
        }
    }
}

TEST_F(LdpcTest, StopsEarlyOnACleanWordAndOnAHopelessOne)
{
    const LdpcCode code(500, 0.5);
    EXPECT_TRUE(decoder.decode(code, noisy_word(code, random_frame(500), 0.5, 12)));
    EXPECT_LE(decoder.iterations(), 3);
    EXPECT_FALSE(decoder.decode(code, noisy_word(code, random_frame(500), 0.5, -3)));
    EXPECT_LT(decoder.iterations(), LdpcDecoder::default_max_iterations);
}

} // namespace
} // namespace gr::hamnet70::phy
