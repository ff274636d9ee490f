// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/tone_search.h"
#include "phy/format/crc.h"
#include "phy/format/ladder_head.h"
#include "phy/format/modulation.h"
#include "phy/rx/decode/failed_packets.h"
#include "phy/rx/decode/head_reader.h"
#include "phy/rx/receiver.h"
#include "phy/tx/ladder_packet.h"
#include "sim/channel/burst_channel.h"
#include "sim/channel/modem_trial.h"

#include <gtest/gtest.h>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

Modcod named(std::string_view name) { return parse_modcod(name).value(); }

constexpr double radians_per_hz = 2 * std::numbers::pi / default_sample_rate_hz;

class LadderReceiverTest : public testing::Test
{
protected:
    Packet new_packet(Modcod modcod, size_t bytes)
    {
        Packet packet = channel.random_packet(modcod, bytes);
        sent.push_back(packet.frame);
        return packet;
    }

    Samples burst(const Packet& packet)
    {
        return channel.burst({ &packet, 1 }, channel.random_impairments(10e3, 40));
    }

    void hear(Samples samples, double esn0_db)
    {
        channel.add_noise(samples, esn0_db);
        receiver.process(samples);
    }

    ReceiverCallbacks callbacks()
    {
        return { .on_frame =
                     [this](const ReceivedFrame& frame) {
                         received.push_back(frame.frame);
                         signal = frame.signal;
                     },
                 .on_packet_start = [this](const SignalReport&,
                                           double left_s) { remaining_s.push_back(left_s); },
                 .on_packet_lost = [this](const SignalReport& report) { lost.push_back(report); } };
    }

    sim::BurstChannel channel{ 1 };
    std::vector<Bytes> sent;
    std::vector<Bytes> received;
    std::vector<double> remaining_s;
    std::vector<SignalReport> lost;
    SignalReport signal;
    Receiver receiver{ {}, callbacks() };
};

TEST_F(LadderReceiverTest, EveryRungCarriesItsShortestAndItsLongestFrame)
{
    for (const Modcod modcod : ladder_modcods) {
        for (const size_t bytes : { shortest_frame_bytes, modcod->max_frame_bytes }) {
            hear(burst(new_packet(modcod, bytes)), threshold_db(modcod, 1500) + 2);
            EXPECT_EQ(signal.modcod, modcod);
        }
    }
    EXPECT_EQ(received, sent);
}

TEST_F(LadderReceiverTest, ABurstMixesAllKindsAndItsFramesDoNotDependOnTheChunks)
{
    std::vector<Packet> packets;
    size_t symbols = BurstShape{}.symbols();
    for (size_t i = 0; i < 40; i++) {
        const Modcod modcod = i % 3 == 1 ? standard_modcods[i % 2] : ladder_modcods[i * 7 % 23];
        packets.push_back(new_packet(modcod, 8 + 3 * i));
        symbols += packet_symbols(8 + 3 * i, modcod);
    }
    EXPECT_EQ(burst_symbols(encode_packets(packets), {}).size(), symbols);
    Samples samples = channel.burst(packets, channel.random_impairments(10e3, 40));
    channel.add_noise(samples, 28);
    for (const size_t chunk : { size_t{ 7 }, size_t{ 1000 }, samples.size() }) {
        received.clear();
        for (size_t at = 0; at < samples.size(); at += chunk)
            receiver.process(SampleView(samples).subspan(at, std::min(chunk, samples.size() - at)));
        EXPECT_EQ(received, sent) << chunk;
    }
    EXPECT_EQ(remaining_s.size(), 3 * sent.size());
    EXPECT_TRUE(lost.empty());
}

TEST_F(LadderReceiverTest, PollsArriveAtMinusOneDecibelTenKilohertzOff)
{
    for (size_t i = 0; i < 200; i++) {
        const Packet packet = new_packet(ladder_modcods.front(), 8 + i % 33);
        sim::Impairments impairments = channel.random_impairments(0, 40);
        impairments.cfo_hz = i % 2 == 0 ? 10e3 : -10e3;
        hear(channel.burst({ &packet, 1 }, impairments), -1);
    }
    EXPECT_GE(received.size(), 198);
}

TEST_F(LadderReceiverTest, ReportsTheTruthFromTheLowestLevelToTheHighest)
{
    for (const double esn0_db : { -2.5, 3.0, 15.0, 25.0, 35.0 }) {
        const Packet packet = new_packet(ladder_modcods.front(), 200);
        Samples samples = channel.burst({ &packet, 1 }, { -7000, 30, 0.4, 1 });
        channel.add_noise(samples, esn0_db);
        for (Sample& sample : samples)
            sample *= 1e-3F;
        receiver.process(samples);
        EXPECT_NEAR(signal.esn0_db, esn0_db, 0.5);
        EXPECT_NEAR(signal.cfo_hz, -7000, 5);
        EXPECT_NEAR(signal.level_dbfs, -60, 0.4);
    }
    EXPECT_EQ(received, sent);
}

TEST_F(LadderReceiverTest, TheReportIncludesAnAmplifiersDistortion)
{
    Samples samples = burst(new_packet(named("16qam-1/2"), 500));
    const Samples clean = samples;
    float alike = 0;
    for (size_t i = 0; i < samples.size(); i++) {
        samples[i] /= std::max(std::abs(samples[i]) / 1.1F, 1.0F);
        alike += (samples[i] * std::conj(clean[i])).real() / static_cast<float>(samples.size());
    }
    const double linear = alike * alike / mean_power(clean);
    const double ratio_db = 10 * std::log10(linear / (mean_power(samples) - linear));
    hear(samples, 40);
    EXPECT_EQ(received, sent);
    // The distortion is up to three times as wide as the signal, so a third or more falls inside.
    EXPECT_NEAR(signal.esn0_db, ratio_db + 2.4, 2.4);
}

TEST_F(LadderReceiverTest, SensesAndReportsAPacketThatIsTooWeakToDecode)
{
    for (const auto& [name, esn0_db] : { std::pair{ "qpsk-3/4", -1.0 }, { "256qam-7/8", 8.0 } }) {
        Samples samples = burst(new_packet(named(name), 1500));
        channel.add_noise(samples, esn0_db);
        constexpr size_t heard_symbols = 420;
        remaining_s.clear();
        receiver.process(SampleView(samples).first(4 * heard_symbols));
        ASSERT_EQ(remaining_s.size(), 1);
        const size_t end = 12 + BurstShape{}.ramp_up + packet_symbols(1500, named(name));
        EXPECT_NEAR(remaining_s[0], static_cast<double>(end - heard_symbols) / 1e5, 3e-4);
        receiver.process(SampleView(samples).subspan(4 * heard_symbols));
        ASSERT_FALSE(lost.empty());
        EXPECT_EQ(lost.back().modcod, named(name));
        EXPECT_NEAR(lost.back().esn0_db, esn0_db, 1);
    }
    EXPECT_TRUE(received.empty());
}

TEST_F(LadderReceiverTest, FindsAWeakPacketBehindAStrongOneThatBrokeOff)
{
    Samples cut = burst(channel.random_packet(Modcod::qam16, 1500));
    cut.resize(2000);
    for (Sample& sample : cut)
        sample *= 10;
    hear(cut, -1);
    hear(burst(new_packet(ladder_modcods.front(), 20)), -1);
    EXPECT_EQ(received, sent);
}

TEST_F(LadderReceiverTest, FollowsClocksAndOscillatorsThroughTheLongestPackets)
{
    for (const auto& [name, esn0_db] : { std::pair{ "qpsk-1/4", -2.0 }, { "256qam-7/8", 25.0 } }) {
        for (const double sign : { -1, 1 }) {
            const Packet packet = new_packet(named(name), named(name)->max_frame_bytes);
            Samples samples = channel.burst({ &packet, 1 }, { sign * 18e3, sign * 200, 0.5, 0 });
            turn(samples, 0, 0, sign * 500 * radians_per_hz / default_sample_rate_hz); // 500 Hz/s
            hear(samples, esn0_db);
        }
    }
    EXPECT_EQ(received, sent);
}

TEST_F(LadderReceiverTest, UndoesEchoesAndReportsWhatIsLeft)
{
    for (const size_t delay : { 2, 5, 30, 80 }) {
        Samples samples = burst(new_packet(named("64qam-3/4"), 1000));
        for (size_t i = samples.size(); i-- > delay;)
            samples[i] += Sample(0, 0.3F) * samples[i - delay];
        hear(samples, 22);
        EXPECT_GT(signal.esn0_db, 19) << delay;
    }
    EXPECT_EQ(received, sent);
}

TEST_F(LadderReceiverTest, RidesThroughFadesToZeroAndThroughPulses)
{
    Samples samples = burst(new_packet(named("16qam-1/2"), 1500));
    for (size_t i = 0; i < samples.size(); i++) // two equal rays, 40 Hz up and down
        samples[i] *=
            static_cast<float>(1.41 * std::cos(40 * radians_per_hz * static_cast<double>(i)));
    hear(samples, 12);

    samples = burst(new_packet(named("64qam-2/3"), 1500));
    for (size_t i = 1500; i < samples.size(); i += 2500)
        samples[i] += 100;
    hear(samples, 20);
    receiver.flush(); // after pulses the cleaner holds some samples back
    EXPECT_GT(signal.esn0_db, 17);
    EXPECT_EQ(received, sent);
}

TEST_F(LadderReceiverTest, CombinesRepeatsEvenAmongOthersAndInAnotherModcod)
{
    const Packet first = new_packet(named("16qam-2/3"), 1000);
    const Packet second = new_packet(named("16qam-2/3"), 1000);
    for (const Packet& packet : { first, second, first, { second.frame, named("64qam-2/3") } })
        hear(burst(packet), 7.3);
    EXPECT_EQ(received, sent);
    EXPECT_EQ(receiver.counters().frames_combined, 2);
}

TEST_F(LadderReceiverTest, CombinesTheLongestBurstWithItsRepeatAfterOneToAnotherStation)
{
    std::vector<Packet> ours;
    std::vector<Packet> theirs;
    for (size_t i = 0; i < 48; i++) {
        ours.push_back(new_packet(named("16qam-3/4"), 200));
        theirs.push_back(channel.random_packet(named("256qam-7/8"), 400));
    }
    for (const auto& packets : { ours, theirs, ours })
        hear(channel.burst(packets, channel.random_impairments(10e3, 40)), 8.2);
    EXPECT_TRUE(received == sent);
    EXPECT_EQ(receiver.counters().frames_combined, sent.size());
}

TEST_F(LadderReceiverTest, KeepsApartTwoFramesThatShareTheirTagAndMostBytes)
{
    const Packet first = new_packet(named("16qam-3/4"), 300);
    Packet second = first;
    do {
        second.frame = channel.random_packet(first.modcod, 22).frame;
        second.frame.insert(second.frame.begin(), first.frame.begin(), first.frame.begin() + 276);
        append_crc(second.frame);
    } while (encode_packet(second).header != encode_packet(first).header);
    sent.push_back(second.frame);
    for (const Packet& packet : { first, second, first, second })
        hear(burst(packet), 7.8);
    EXPECT_EQ(received, sent);
}

TEST_F(LadderReceiverTest, NeverDeliversAnEarlierFrameForOneThatSharesItsTag)
{
    // So short and weak that two agree by chance: frames 4048 and 4134 together decode as 4048.
    const auto result = sim::run({ named("16qam-5/6"), 8, 5.5, 10e3, 40, 4200 });
    EXPECT_GT(result.damaged, 3500);
    EXPECT_EQ(result.wrong, 0);
}

TEST_F(LadderReceiverTest, ForgetsAFailedPacketWhenItIsOldOrCrowdedOut)
{
    const Header header{ named("qpsk-1/2"), 100, 7 };
    const LdpcCode code = ladder_code(header);
    FailedPackets failed(default_symbol_rate_hz);
    failed.keep(header, code, 0, { 1 });
    EXPECT_TRUE(failed.take({ header.modcod, 100, 8 }, code, 1, {}).empty());
    EXPECT_EQ(failed.take(header, code, FailedPackets::max_age_symbols, {}), Llrs{ 1 });
    failed.keep(header, code, 0, { 1 });
    EXPECT_TRUE(failed.take(header, code, FailedPackets::max_age_symbols + 1, {}).empty());

    const auto outlasts = [&](size_t others, size_t bytes_each) {
        failed.keep(header, code, 0, { 1 });
        for (size_t i = 0; i < others; i++)
            failed.keep({ header.modcod, 101, 7 }, code, 0, Llrs(bytes_each));
        return !failed.take(header, code, 0, {}).empty();
    };
    EXPECT_TRUE(outlasts(511, 1));
    EXPECT_FALSE(outlasts(512, 1));
    EXPECT_FALSE(outlasts(50, 80'000));
    EXPECT_TRUE(outlasts(49, 80'000));
}

TEST_F(LadderReceiverTest, RefusesAFrameWhoseTagOrCrcIsWrong)
{
    Packet packet = channel.random_packet(named("qpsk-1/2"), 50);
    CodedPacket coded = encode_packet(packet);
    coded.header.tag ^= 1;
    hear(channel.shape(burst_symbols({ &coded, 1 }, {}), {}), 20);
    packet.frame.back() ^= 1;
    hear(burst(packet), 20);
    EXPECT_TRUE(received.empty());
    EXPECT_EQ(lost.size(), 2);
}

TEST_F(LadderReceiverTest, LosesOneInTenWithinAThirdOfADecibelOfWhereTheCurvesSay)
{
    for (const auto& [name, bytes] : { std::pair<const char*, size_t>{ "qpsk-1/4", 14 },
                                       { "qpsk-2/3", 60 },
                                       { "16qam-4/9", 40 },
                                       { "64qam-3/4", 200 },
                                       { "256qam-7/8", 1000 } }) {
        sim::ModemTrial trial{
            named(name), bytes, threshold_db(named(name), bytes), 10e3, 40, 200
        };
        EXPECT_NEAR(frame_loss(trial.modcod, bytes, trial.esn0_db), 0.1, 0.005);
        trial.esn0_db += 0.33;
        EXPECT_LT(sim::run(trial).lost, 20) << name;
        trial.esn0_db -= 0.66;
        trial.enough_lost = 21;
        EXPECT_GT(sim::run(trial).lost, 20) << name;
    }
}

TEST(LadderHeader, SurvivesWrongSymbolsAndRefusesWhatCannotBeSent)
{
    for (const Modcod modcod : ladder_modcods) {
        const HeadForm form = head_form(modcod);
        const Header header{ modcod, 8 + 61 * rung_of(modcod),
                             static_cast<uint16_t>(89 * rung_of(modcod)) };
        Samples head = ladder_head(header);
        const auto symbols = std::span(head).last(ladder_header_symbols(form));
        symbols[rung_of(modcod)] *= -1;
        EXPECT_EQ(decode_ladder_header(symbols, 0.1F, form), header);

        const uint64_t bits = pack_ladder_header(header);
        for (size_t bit = 0; bit < ladder_header_bits; bit++)
            EXPECT_FALSE(unpack_ladder_header(bits ^ uint64_t{ 1 } << bit, form));
        for (const size_t bytes : { shortest_frame_bytes - 1, modcod->max_frame_bytes + 1 })
            EXPECT_FALSE(unpack_ladder_header(pack_ladder_header({ modcod, bytes }), form));
        EXPECT_FALSE(
            unpack_ladder_header(bits, form == HeadForm::lean ? HeadForm::robust : HeadForm::lean));
    }
}

TEST(LadderHeader, ItsStandardHeaderIsFarFromThatOfAnyStandardPacket)
{
    for (const HeadForm form : { HeadForm::robust, HeadForm::lean })
        for (const Modcod modcod : standard_modcods)
            for (size_t bytes = shortest_frame_bytes; bytes <= modcod->max_frame_bytes; bytes++)
                ASSERT_GE(std::popcount(read_be(encode_header(form)) ^
                                        read_be(encode_header({ modcod, bytes }))),
                          8);
}

} // namespace
} // namespace gr::hamnet70::phy
