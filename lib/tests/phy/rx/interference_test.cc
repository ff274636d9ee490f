// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/downconverter.h"
#include "phy/dsp/vector_maths.h"
#include "phy/rx/clean/cleaner.h"
#include "phy/rx/receiver.h"
#include "sim/channel/burst_channel.h"
#include "sim/channel/interferer.h"

#include <gtest/gtest.h>
#include <random>

namespace gr::hamnet70::phy {
namespace {

using Band = sim::InterferenceConfig;

class InterferenceTest : public testing::Test
{
protected:
    static constexpr size_t gap_samples = 2000;

    /// Bursts of one frame, each behind a gap, in noise.
    Samples traffic(Modcod modcod,
                    size_t bytes,
                    double esn0_db,
                    size_t bursts = 20,
                    const BurstShape& ramps = {})
    {
        Samples samples(gap_samples);
        for (size_t i = 0; i < bursts; i++) {
            const Packet packet = channel.random_packet(modcod, bytes);
            sent.push_back(packet.frame);
            const Samples burst =
                channel.burst({ &packet, 1 }, channel.random_impairments(10e3, 40), ramps);
            samples.insert(samples.end(), burst.begin(), burst.end());
            samples.resize(samples.size() + gap_samples);
        }
        channel.add_noise(samples, esn0_db);
        return samples;
    }

    static Samples with(const Band& band, Samples samples)
    {
        sim::Interferer interferer(default_sample_rate_hz, 1, 5);
        interferer.configure(band);
        interferer.add_to(samples);
        return samples;
    }

    /// How many of the frames sent so far do not arrive.
    size_t lost_of(SampleView samples, size_t chunk = SIZE_MAX)
    {
        size_t right = 0;
        reports.clear();
        Receiver receiver({}, { .on_frame = [&](const ReceivedFrame& frame) {
                              EXPECT_EQ(std::count(sent.begin(), sent.end(), frame.frame), 1);
                              reports.push_back(frame.signal);
                              right++;
                          } });
        for (; !samples.empty(); samples = samples.subspan(std::min(chunk, samples.size())))
            receiver.process(samples.first(std::min(chunk, samples.size())));
        found = receiver.interference();
        return sent.size() - right;
    }

    static Samples channel_of(SampleView samples)
    {
        Samples channel;
        Downconverter({ 400e3, 200e3, 0, 80e3 }).process(samples, channel);
        return channel;
    }

    static Samples cleaned(SampleView channel, const std::optional<Cleaner::Memory>& memory = {})
    {
        SampleWindow out;
        Cleaner(0.4, 200e3, memory).process(channel, out);
        return { out.at(0), out.at(out.end()) };
    }

    /// The power of the difference over the second half.
    static double error_db(Samples samples, const Samples& truth)
    {
        add_scaled(SampleView(truth).first(samples.size()), -1, samples.data());
        return 10 * std::log10(mean_power(SampleView(samples).last(samples.size() / 2)) + 1e-20);
    }

    sim::BurstChannel channel{ 3 };
    std::vector<Bytes> sent;
    std::vector<SignalReport> reports;
    InterferenceReport found;
};

TEST_F(InterferenceTest, ACleanChannelPassesUnchangedAndAtOnce)
{
    for (const double esn0_db : { 0, 12, 35, 80 }) {
        for (const BurstShape& ramps : { BurstShape{}, { 0, 0, 0 }, { 32, 600, 16 } }) {
            const Samples in = channel_of(traffic(Modcod::qam16, 300, esn0_db, 20, ramps));
            EXPECT_TRUE(cleaned(in) == in) << esn0_db << " dB, idle " << ramps.idle;
        }
    }
}

TEST_F(InterferenceTest, RemediesThatAreStillOnLeaveACleanChannelAlone)
{
    constexpr int64_t for_ever = INT64_MAX;
    const Samples in = channel_of(traffic(Modcod::qam16, 1500, 35));
    EXPECT_LT(error_db(cleaned(in, Cleaner::Memory{ InterferenceLog(200e3), 0, for_ever, for_ever,
                                                    for_ever }),
                       in),
              -50);
}

TEST_F(InterferenceTest, ASteadyCarrierLeavesRoomForTheHighestModcods)
{
    const Samples clean = traffic(Modcod::qam16, 1500, 35);
    for (const double level_db : { -15, 10, 40 }) {
        const Samples in = channel_of(with({ .carriers = { { 21.3e3, level_db } } }, clean));
        EXPECT_LT(error_db(cleaned(in), channel_of(clean)), -38) << level_db;
    }
}

TEST_F(InterferenceTest, ReceivesUnderCarriersAndNamesThem)
{
    const Samples clean = traffic(Modcod::qam16, 1400, 20);
    const Band band{ .carriers = { { 21.3e3, 20 }, { -52e3, 10 }, { 150, 0 }, { -30e3, -10 } } };
    EXPECT_EQ(lost_of(with(band, clean)), 0);
    EXPECT_NEAR(reports.back().esn0_db, 20, 0.5);
    ASSERT_EQ(found.interferers.size(), band.carriers.size());
    for (size_t i = 0; i < band.carriers.size(); i++) {
        EXPECT_NEAR(found.interferers[i].offset_hz, band.carriers[i].offset_hz, 20);
        EXPECT_NEAR(found.interferers[i].level_dbfs - found.signal_dbfs.value(),
                    band.carriers[i].level_db, 1);
        EXPECT_EQ(found.interferers[i].width_hz, 0);
    }
    EXPECT_EQ(found.impulses_per_s, 0);
}

TEST_F(InterferenceTest, ReceivesUnderCarriersThatDriftOrLieCloseTogether)
{
    const Samples clean = traffic(Modcod::qam16, 1400, 20);
    EXPECT_EQ(lost_of(with({ .carriers = { { -5e3, 20, 10e3 } } }, clean)), 0);
    EXPECT_LE(lost_of(with({ .carriers = { { 21e3, 10 }, { 22.5e3, 10 } } }, clean)), 1);
}

TEST_F(InterferenceTest, RemovesACarrierThatBeginsOrEndsWithinEveryPacket)
{
    Samples samples = traffic(Modcod::qam16, 1400, 20);
    const Samples carrier = with({ .carriers = { { 17e3, 20 } } }, Samples(samples.size()));
    for (size_t i = 0; i < samples.size(); i++)
        samples[i] += i / 12'345 % 2 == 1 ? carrier[i] : Sample();
    EXPECT_LE(lost_of(samples), 2); // the first edges switch the remedies on
}

TEST_F(InterferenceTest, ReceivesUnderFmVoice)
{
    const Samples clean = traffic(Modcod::qpsk, 700, 14);
    for (const Band::Voice& voice : { Band::Voice{ -25e3, 6 }, { 0, -5 }, { 37.5e3, 20 } }) {
        EXPECT_LE(lost_of(with({ .voices = { voice } }, clean)), 1) << voice.level_db;
        ASSERT_FALSE(found.interferers.empty());
        EXPECT_NEAR(found.interferers[0].offset_hz, voice.offset_hz, 1500);
        EXPECT_NEAR(found.interferers[0].level_dbfs, voice.level_db, 3);
    }
}

TEST_F(InterferenceTest, Restores16QamBehindANotch)
{
    Samples samples = traffic(Modcod::qam16, 1400, 22, 10);
    for (size_t i = 0; i < samples.size(); i++) {
        const double turns = 2 * M_PI * static_cast<double>(i) / default_sample_rate_hz;
        samples[i] += Sample(std::polar(2.0, -25e3 * turns + 3 * std::sin(1e3 * turns)));
    }
    EXPECT_EQ(lost_of(samples), 0);
    ASSERT_EQ(found.interferers.size(), 1);
    EXPECT_NEAR(found.interferers[0].width_hz, 8e3, 2e3); // by Carson's rule
}

TEST_F(InterferenceTest, SubtractsImpulsesAndCountsThem)
{
    const Samples clean = traffic(Modcod::qam16, 1400, 20);
    for (const double level_db : { 17, 40 }) {
        EXPECT_LE(lost_of(with({ .impulses = { 200, level_db } }, clean)), 2) << level_db;
        EXPECT_NEAR(found.impulses_per_s, 200, 40);
        EXPECT_TRUE(found.interferers.empty());
    }
}

TEST_F(InterferenceTest, BlanksAPulseThatIsNoSingleSpike)
{
    Samples samples = traffic(Modcod::qpsk, 700, 15);
    for (size_t at = 500; at + 8 < samples.size(); at += 9001)
        channel.add_noise(std::span(samples).subspan(at, 8), -20);
    EXPECT_LE(lost_of(samples), 1);
    const Samples out = cleaned(channel_of(samples));
    EXPECT_GT(std::count(out.begin(), out.end(), Sample()), 30);
}

TEST_F(InterferenceTest, TheLadderKeepsItsHighRatesBesideNeighbours)
{
    const Samples clean = traffic(parse_modcod("64qam-5/6").value(), 1500, 20, 8);
    const std::vector<Band> bands{
        { .carriers = { { 21.3e3, 20 } } },
        { .voices = { { -25e3, 6 } } },
        { .impulses = { 500, 15 } },
        { .dmr_stations = { { 12e3, 0 } } },
        { .dmr_stations = { { 12e3, 20 } } },
        { .dmr_stations = { { -20e3, 10, 1 } } },
        { .dmr_stations = { { 12e3, 0, 2, 20 } } },
        { .voices = { { -25e3, 6 } }, .dmr_stations = { { 18e3, 3 } } },
    };
    for (size_t i = 0; i < bands.size(); i++) // the first packet may switch a remedy on
        EXPECT_LE(lost_of(with(bands[i], clean)), 1) << "band " << i;
}

TEST_F(InterferenceTest, BothCodesSurviveAnFmToneAndALateEcho)
{
    for (const Modcod modcod : { Modcod::qam16, parse_modcod("16qam-3/4").value() }) {
        sent.clear();
        Samples with_tone = traffic(modcod, 1400, 20, 6);
        Samples with_echo = with_tone;
        for (size_t i = 0; i < with_tone.size(); i++) {
            const double turns = 2 * M_PI * static_cast<double>(i) / default_sample_rate_hz;
            with_tone[i] += Sample(std::polar(2.0, -25e3 * turns + 3 * std::sin(1e3 * turns)));
        }
        for (size_t i = with_echo.size(); i-- > 40;)
            with_echo[i] += Sample(0, 0.5F) * with_echo[i - 40];
        EXPECT_EQ(lost_of(with_tone), 0) << modcod->name;
        EXPECT_EQ(lost_of(with_echo), 0) << modcod->name;
    }
}

TEST_F(InterferenceTest, FmVoiceIsNoCauseToReportImpulses)
{
    Receiver receiver({}, {});
    sim::Interferer interferer(default_sample_rate_hz, 1, 1);
    for (int tenth = 0; tenth < 50; tenth++) {
        interferer.configure(tenth < 35 ? Band{ .voices = { { -25e3, 6 } } } : Band{});
        Samples samples = traffic(ladder_modcods[tenth % 20], 30, 30, 1);
        Samples pause(40'000 - samples.size());
        channel.add_noise(pause, 30);
        samples.insert(samples.end(), pause.begin(), pause.end());
        interferer.add_to(samples);
        receiver.process(samples);
        ASSERT_EQ(receiver.interference().impulses_per_s, 0) << tenth;
    }
}

TEST_F(InterferenceTest, BurstsThatAreCutAtBothEndsAreNoImpulses)
{
    Samples samples = traffic(Modcod::qam16, 1500, 100, 20);
    for (size_t i = 0; i < samples.size(); i++)
        samples[i] *= static_cast<float>(i / 5003 % 2);
    channel.add_noise(samples, 30);
    lost_of(samples);
    EXPECT_EQ(found.impulses_per_s, 0);
}

TEST_F(InterferenceTest, EightBitsWithoutNoiseAreNoImpulses)
{
    Samples samples = traffic(Modcod::qpsk, 11, 100, 100);
    for (Sample& sample : samples)
        sample = { std::round(48 * sample.real()), std::round(48 * sample.imag()) };
    EXPECT_EQ(lost_of(samples), 0);
    EXPECT_EQ(found.impulses_per_s, 0);
    EXPECT_TRUE(found.interferers.empty());
}

TEST_F(InterferenceTest, WhateverCameAndWentTheReportEndsEmpty)
{
    Samples noise(80'000);
    channel.add_noise(noise, 25);
    for (unsigned seed = 0; seed < 8; seed++) {
        std::mt19937 random(seed);
        const auto between = [&](double low, double high) {
            return std::uniform_real_distribution(low, high)(random);
        };
        Receiver receiver({}, {});
        sim::Interferer interferer(default_sample_rate_hz, 1, seed);
        for (int step = 0; step < 18; step++) {
            // Signals that lie close together, and drift through each other, make tracks meet.
            Band band;
            const double centre = between(-50e3, 50e3);
            for (size_t i = random() % 4; i > 0 && step < 6; i--)
                band.carriers.push_back(
                    { centre + between(-1e3, 1e3), between(-5, 20), between(-8e3, 8e3) });
            for (size_t i = random() % 3; i > 0 && step < 6; i--)
                band.voices.push_back({ centre + between(-3e3, 3e3), between(-5, 20) });
            interferer.configure(band);
            Samples samples = noise;
            interferer.add_to(samples);
            receiver.process(samples);
        }
        EXPECT_TRUE(receiver.interference().interferers.empty()) << "seed " << seed;
        EXPECT_EQ(receiver.interference().impulses_per_s, 0) << "seed " << seed;
    }
}

const Band crowded{ { { 21.3e3, 20 } }, { { -25e3, 6 } }, { 100, 25 } };

TEST_F(InterferenceTest, GivesTheSameWhateverTheChunks)
{
    const Samples samples = with(crowded, traffic(Modcod::qpsk, 200, 9));
    const size_t lost = lost_of(samples);
    const std::vector<SignalReport> at_once = reports;
    EXPECT_LT(lost, 10);
    for (const size_t chunk : { 3, 333, 5000 }) {
        ASSERT_EQ(lost_of(samples, chunk), lost) << chunk;
        for (size_t i = 0; i < reports.size(); i++)
            EXPECT_NEAR(reports[i].esn0_db, at_once[i].esn0_db, 0.05);
    }
}

TEST_F(InterferenceTest, CarrierSenseHearsOurBurstsAndNothingElse)
{
    size_t announced = 0;
    Receiver receiver({}, { .on_packet_start = [&](const SignalReport&, double) { announced++; } });
    Samples quiet(2'000'000);
    channel.add_noise(quiet, 15);
    receiver.process(with(crowded, quiet));
    EXPECT_EQ(announced, 0);
    receiver.process(with(crowded, traffic(Modcod::qpsk, 30, 15)));
    EXPECT_EQ(announced, sent.size());
}

TEST_F(InterferenceTest, RemembersAcrossABreakAndForgetsWhatHasGone)
{
    size_t frames = 0;
    Receiver receiver({}, { .on_frame = [&](const ReceivedFrame&) { frames++; } });
    const Band band{ .carriers = { { 9e3, 20 } } };
    receiver.process(with(band, traffic(Modcod::qam16, 1400, 20, 1)));
    for (int turn = 0; turn < 5; turn++) {
        receiver.flush();
        // The burst begins with the stream, and ends with it.
        const Samples samples = with(band, traffic(Modcod::qam16, 300, 20, 1));
        receiver.process(
            SampleView(samples).subspan(gap_samples, samples.size() - 2 * gap_samples));
    }
    receiver.flush();
    EXPECT_EQ(frames, sent.size());
    EXPECT_EQ(receiver.interference().interferers.size(), 1);

    Samples quiet(1'000'000);
    channel.add_noise(quiet, 20);
    receiver.process(quiet);
    EXPECT_TRUE(receiver.interference().interferers.empty());
}

} // namespace
} // namespace gr::hamnet70::phy
