// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/crc.h"
#include "phy/format/modulation.h"
#include "phy/format/whitening.h"
#include "phy/tx/burst_queue.h"
#include "phy/tx/transmitter.h"

#include <gtest/gtest.h>
#include <liquid/liquid.h>
#include <numbers>
#include <random>

namespace gr::hamnet70::phy {
namespace {

struct KnownAnswer {
    const char* name;
    const char* frame;
    const char* whitened;
    const char* coded;
    Modcod modcod;
    size_t data_symbols;
    const char* coded_header;
};

/// From an independent NumPy model, whose code, Hamming and CRC equal liquid-dsp 1.8.2's.
const KnownAnswer known_answers[] = {
    { "beacon", "34005bbc3961ffff00ce8a", "cb87e3e58ec033db5790c1",
      "e17f761bad0a67c91a05287e2416f1cc", Modcod::qpsk, 64, "d20980" },
    { "connection request", "39005bbb082cf1e05bbc3961013c1f", "c687e3e2bf8d3dc40ce272fd0fd5f5",
      "e3d8d61bac99926d974162ba09838050ed60de1bdf", Modcod::qpsk, 84, "d200b4" },
    { "connection parameters", "36005bbc39615bbb082cf1e0020804c00002020904c00002012856",
      "c987e3e58ec0979f5f72ba7c0ce1ee902abcb612b2705df3e7b2b5",
      "e1a3b61bad0a67c9d08bdac9e195a37b9e801990070f22e25b92a73bae5052d50dd4dd34df", Modcod::qpsk,
      148, "d20734" },
    { "empty", "49015bbb082cf1e05bbc39619dbf", "b686e3e2bf8d3dc40ce272fd9356",
      "c784dbd7ac99926d974162ba098380503ee2f690", Modcod::qpsk, 80, "d204a0" },
    { "data", "19595bbb082cf1e05bbc3961ff000102030405060708090a0b0c0d0e0f101112137819",
      "e6dee3e2bf8d3dc40ce272fdf1e9eb5229bab11db1b854fbed96ee4bf23c420a1fb2d0",
      "f4e4b817ac99926d974162ba0983805017bb655c5ab3f8107c033fa5d6da83ce3ee1c8ccebb012c8a27c0bd603fb"
      "4f00",
      Modcod::qam16, 96, "000cc0" },
};

TEST(Coding, GivesTheKnownAnswers)
{
    for (const KnownAnswer& answer : known_answers) {
        SCOPED_TRACE(answer.name);
        Bytes frame = *from_hex(answer.frame);
        const Header header{ answer.modcod, frame.size() };
        EXPECT_TRUE(has_good_crc(frame));
        EXPECT_EQ(to_hex(code_frame(frame)), answer.coded);
        EXPECT_EQ(header.data_symbols(), answer.data_symbols);
        EXPECT_EQ(to_hex(encode_header(header)), answer.coded_header);
        whiten(frame);
        EXPECT_EQ(to_hex(frame), answer.whitened);
    }
}

TEST(Crc, EqualsLiquidDspAtEveryAlignment)
{
    EXPECT_EQ(crc16(*from_hex("313233343536373839")), 0xB4D3);
    std::mt19937 random(1);
    for (Bytes bytes; bytes.size() < 40; bytes.push_back(random()))
        EXPECT_EQ(crc16(bytes), crc_generate_key(LIQUID_CRC_16, bytes.data(), bytes.size()));
    EXPECT_FALSE(has_good_crc(Bytes{ 0 }));
}

TEST(Modulation, EqualsLiquidDsp)
{
    for (const Mapping mapping : { Mapping::qpsk, Mapping::qam16 }) {
        modemcf peer =
            modemcf_create(mapping == Mapping::qpsk ? LIQUID_MODEM_QPSK : LIQUID_MODEM_QAM16);
        for (unsigned bits = 0; bits < 1U << bits_per_symbol(mapping); bits++) {
            Sample expected;
            modemcf_modulate(peer, bits, &expected);
            Samples symbols;
            modulate(Bytes{ static_cast<uint8_t>(bits) }, mapping, symbols);
            EXPECT_LT(std::abs(symbols.back() - expected), 1e-6);
            EXPECT_LT(std::abs(nearest_symbol(expected * Sample(1.1, 0.1), mapping) - expected),
                      1e-6);
        }
        modemcf_destroy(peer);
    }
}

TEST(PacketFormat, EachCodedLengthHasAtMostOneFrameLength)
{
    size_t bytes = 0;
    for (size_t coded = 0; coded <= 2047; coded++) {
        if (coded == coded_bytes(bytes))
            EXPECT_EQ(frame_bytes_of_coded(coded), bytes++);
        else
            EXPECT_FALSE(frame_bytes_of_coded(coded)) << coded;
    }
    EXPECT_EQ(bytes, 1535);
}

TEST(Burst, RampsAndIdleFollowTheSpecification)
{
    const Samples symbols = burst_symbols({}, { .ramp_up = 3, .idle = 2, .ramp_down = 3 });
    const float expected[] = { 0, -0.5, 0.8660254, -1, 1, 1, -0.8660254, 0.5 };
    ASSERT_EQ(symbols.size(), std::size(expected));
    for (size_t k = 0; k < symbols.size(); k++)
        EXPECT_LT(std::abs(symbols[k] - expected[k]), 1e-6) << k;
}

TEST(Transmitter, NoSymbolSequenceReachesFullScale)
{
    constexpr size_t oversampling = 64;
    PulseShaper shaper(oversampling, 0, TransmitterConfig().amplitude);
    shaper.start(Samples{ std::sqrt(1.8F) }); // a corner of 16-QAM
    Samples pulse(shaper.remaining());
    shaper.read(pulse);
    for (size_t phase = 0; phase < oversampling; phase++) {
        float worst = 0;
        for (size_t i = phase; i < pulse.size(); i += oversampling)
            worst += std::abs(pulse[i]);
        EXPECT_LT(worst, 1);
    }
}

TEST(Transmitter, PiecesAddUpToTheWholeBurst)
{
    const TransmitterConfig config{ .sample_rate_hz = 1'234'567, .offset_hz = -200e3 };
    const Packet packet{ Bytes(100, 7), Modcod::qam16 };
    const Samples whole = Transmitter(config).burst({ &packet, 1 });
    Transmitter transmitter(config);
    transmitter.start({ &packet, 1 });
    Samples pieces(whole.size() + 77);
    size_t done = 0;
    while (transmitter.remaining() > 0)
        done += transmitter.read({ &pieces[done], 77 });
    ASSERT_EQ(done, whole.size());
    for (size_t i = 0; i < done; i++)
        ASSERT_LT(std::abs(pieces[i] - whole[i]), 1e-6) << i;
}

TEST(Transmitter, RefusesWhatCannotBeSent)
{
    const auto send = [](size_t bytes, Modcod modcod) {
        const Packet packet{ Bytes(bytes), modcod };
        Transmitter({}).start({ &packet, 1 });
    };
    EXPECT_NO_THROW(send(766, Modcod::qpsk));
    EXPECT_NO_THROW(send(1534, Modcod::qam16));
    EXPECT_THROW(send(767, Modcod::qpsk), std::invalid_argument);
    EXPECT_THROW(send(1535, Modcod::qam16), std::invalid_argument);
    EXPECT_THROW(Transmitter({ .sample_rate_hz = 150e3 }), std::invalid_argument);
    EXPECT_THROW(Transmitter({ .offset_hz = NAN }), std::invalid_argument);
}

TEST(BurstQueue, HoldsPacketsUntilTheBurstEndsOrIsFull)
{
    BurstQueue<int> queue;
    queue.push({}, false);
    EXPECT_FALSE(queue.pop());
    queue.push({}, true);
    EXPECT_EQ(queue.pop().value().size(), 2);
    for (size_t i = 0; i < queue.max_packets; i++)
        ASSERT_TRUE(queue.push({}, false));
    EXPECT_FALSE(queue.push({}, true));
    EXPECT_EQ(queue.pop().value().size(), queue.max_burst_packets);
    EXPECT_TRUE(queue.push({}, true));
}

} // namespace
} // namespace gr::hamnet70::phy
