// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/mixer.h"
#include "phy/format/modulation.h"
#include "phy/rx/receiver.h"
#include "phy/tx/burst.h"
#include "sim/channel/burst_channel.h"
#include "sim/channel/modem_trial.h"

#include <gtest/gtest.h>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr double rate_hz = default_sample_rate_hz;
/// The most that the receiver holds back once it has met interference.
constexpr size_t look_ahead_samples = 1600;
constexpr double two_pi = 2 * std::numbers::pi;

class ReceiverTest : public testing::Test
{
protected:
    /// The samples of a burst with one new frame, which is noted as sent.
    Samples burst(Modcod modcod,
                  size_t bytes,
                  const sim::Impairments& impairments,
                  const BurstShape& ramps = {})
    {
        const Packet packet = channel.random_packet(modcod, bytes);
        sent.push_back(packet.frame);
        return channel.burst({ &packet, 1 }, impairments, ramps);
    }
    Samples burst(Modcod modcod, size_t bytes)
    {
        return burst(modcod, bytes, channel.random_impairments(10e3, 40));
    }

    void hear(Samples samples, double esn0_db)
    {
        channel.add_noise(samples, esn0_db);
        receiver.process(samples);
    }

    static void scale(Samples& samples, std::complex<double> gain)
    {
        Mixer(0, gain).mix(samples, samples.data());
    }

    ReceiverCallbacks callbacks()
    {
        return { .on_frame = [this](const ReceivedFrame& frame) {
            received.push_back(frame.frame);
            signal = frame.signal;
        } };
    }

    sim::BurstChannel channel{ 1 };
    std::vector<Bytes> sent;
    std::vector<Bytes> received;
    SignalReport signal;
    Receiver receiver{ {}, callbacks() };
};

TEST_F(ReceiverTest, MeasuresTimeCarrierLevelAndNoise)
{
    size_t samples_so_far = 0;
    for (const double esn0_db : { 7, 15, 30 }) {
        for (const double cfo_hz : { -20e3, -777.0, 0.0, 18e3 }) {
            for (const double delay : { 0.0, 0.25, 0.6 }) {
                SCOPED_TRACE(testing::Message()
                             << esn0_db << " dB, " << cfo_hz << " Hz, " << delay);
                Samples samples = burst(Modcod::qpsk, 200, { cfo_hz, 0, delay, cfo_hz });
                scale(samples, 0.1);
                hear(samples, esn0_db + 20);
                ASSERT_EQ(received, sent);
                EXPECT_NEAR(signal.esn0_db, esn0_db, 1);
                EXPECT_NEAR(signal.cfo_hz, cfo_hz, 10);
                EXPECT_NEAR(signal.level_dbfs, -20, 0.5);
                EXPECT_NEAR(signal.time_s * 1e5,
                            static_cast<double>(samples_so_far) / 4 + 12 + 32 + delay, 0.1);
                samples_so_far += samples.size();
            }
        }
    }
}

TEST_F(ReceiverTest, GivesTheSameFramesWhateverTheChunks)
{
    Samples stream;
    for (int i = 0; i < 30; i++)
        for (const Sample sample : burst(Modcod::qpsk, 20 + 9 * i))
            stream.push_back(sample);
    channel.add_noise(stream, 4.8); // where some are lost, so that a small difference would show
    receiver.process(stream);
    const std::vector<Bytes> at_once = std::exchange(received, {});
    ASSERT_GT(at_once.size(), 15);
    for (const size_t chunk : { 1, 7, 333, 5000 }) {
        Receiver piecewise({}, callbacks());
        for (size_t done = 0; done < stream.size(); done += chunk)
            piecewise.process(
                SampleView(stream).subspan(done, std::min(chunk, stream.size() - done)));
        EXPECT_EQ(std::exchange(received, {}), at_once) << chunk;
    }
}

TEST_F(ReceiverTest, NeedsNoInputAfterABurstWithoutRampsAtAnyRate)
{
    for (const double rate : { 200e3, 250e3, 400e3, 799e3, 2.048e6, 8e6 }) {
        channel = sim::BurstChannel(2, rate);
        Receiver at_rate({ .sample_rate_hz = rate }, callbacks());
        for (const size_t bytes : { 3, 8, 500 }) {
            at_rate.process(burst(Modcod::qam16, bytes, { 5e3, 40, 0.3, 1 }, { 0, 0, 0 }));
            ASSERT_EQ(received.size(), sent.size()) << rate << " " << bytes;
        }
    }
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, FlushDecodesAPacketThatEndsOnTheLastSampleAndKeepsTime)
{
    for (int round = 0; round < 2; round++) {
        Samples samples = burst(Modcod::qam16, 98, {}, { 0, 0, 0 });
        samples.resize(samples.size() - 4 * 12);
        receiver.process(samples);
        receiver.flush();
        EXPECT_EQ(received, sent);
        EXPECT_NEAR(signal.time_s, (round * static_cast<double>(samples.size()) + 4 * 12) / rate_hz,
                    1e-6);
    }
}

TEST_F(ReceiverTest, TakesAnyScale)
{
    for (const double gain : { 1e-30, 1e30, 1e-12, 32768.0 }) {
        Samples samples = burst(Modcod::qam16, 300);
        channel.add_noise(samples, 18);
        scale(samples, gain);
        receiver.process(samples);
        receiver.flush();
        EXPECT_NEAR(signal.level_dbfs, 20 * std::log10(gain), 0.5);
    }
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, SurvivesBrokenSamplesAndImpulsesInsideAPacket)
{
    for (const float value : { NAN, INFINITY, -3e38F, 30.0F }) {
        Samples samples = burst(Modcod::qpsk, 300);
        samples[3000] = value;
        hear(samples, 20);
    }
    hear(Samples(look_ahead_samples), 20);
    EXPECT_EQ(received, sent);
    EXPECT_GE(receiver.counters().bad_samples, 3);
}

TEST_F(ReceiverTest, LosesOnlyThePacketThatAHugeSampleHits)
{
    for (const size_t place : { 200, 450, 3000 }) {
        Samples samples = burst(Modcod::qpsk, 300);
        samples[place] = 1e30F;
        hear(samples, 20);
        hear(burst(Modcod::qpsk, 30), 20);
        hear(Samples(look_ahead_samples), 20);
        ASSERT_FALSE(received.empty());
        EXPECT_EQ(received.back(), sent.back());
        EXPECT_TRUE(std::isfinite(signal.esn0_db));
    }
}

TEST_F(ReceiverTest, TakesClippedSignals)
{
    for (const auto& [modcod, limit] :
         { std::pair{ Modcod::qpsk, 0.2F }, { Modcod::qam16, 1.0F } }) {
        Samples samples = burst(modcod, 700);
        for (Sample& sample : samples)
            sample = { std::clamp(sample.real(), -limit, limit),
                       std::clamp(sample.imag(), -limit, limit) };
        hear(samples, 35);
    }
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, FindsAFrameInsideAPacketThatBrokeOffWithoutWaitingForItsEnd)
{
    Samples cut = burst(Modcod::qam16, 1500);
    cut.resize(1500);
    sent.clear();
    hear(cut, 20);
    hear(burst(Modcod::qpsk, 30), 20);
    EXPECT_EQ(received, sent);
    receiver.flush();
    EXPECT_EQ(receiver.counters().crc_failures, 1);
}

TEST_F(ReceiverTest, AnnouncesAPacketAsSoonAsItsHeaderIsIn)
{
    double remaining_s = 0;
    Receiver sensing({}, { .on_packet_start = [&](const SignalReport&, double left_s) {
                         remaining_s = left_s;
                     } });
    const Samples samples = burst(Modcod::qpsk, 766);
    sensing.process(SampleView(samples).first(4 * (12 + 32 + 75 + 20)));
    EXPECT_NEAR(remaining_s, (4092 - 20) / 1e5, 1e-4);
}

TEST_F(ReceiverTest, CountsAReservedModcodAndHearsThePacketBehindIt)
{
    Samples symbols(preamble.begin(), preamble.end());
    modulate(*from_hex("540980"), Mapping::qpsk, symbols);
    hear(channel.shape(symbols, {}), 20);
    hear(burst(Modcod::qpsk, 30), 20);
    EXPECT_EQ(received, sent);
    EXPECT_EQ(receiver.counters().bad_headers, 1);
}

TEST_F(ReceiverTest, HearsAWeakBurstRightAfterOneSixtyDecibelsStronger)
{
    for (int i = 0; i < 6; i++) {
        Samples samples = burst(Modcod::qam16, 200);
        scale(samples, i % 2 == 0 ? 1000 : 1);
        hear(samples, 16);
    }
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, EqualisesEchoesEarlyAndLate)
{
    for (const int delay_samples : { -6, 2, 5, 9, 14, 24 }) {
        const Samples direct = burst(Modcod::qam16, 1000);
        Samples both = direct;
        for (int i = 24; i < std::ssize(direct) - 24; i++)
            both[i] +=
                std::polar(0.45F, static_cast<float>(delay_samples)) * direct[i - delay_samples];
        hear(both, 20);
        EXPECT_EQ(received.size(), sent.size()) << delay_samples;
    }
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, FollowsFastFading)
{
    for (const double doppler_hz : { 20, 50, 90 }) {
        Samples samples = burst(Modcod::qam16, 1500);
        for (size_t i = 0; i < samples.size(); i++)
            samples[i] *= Sample(
                1.0 + std::polar(0.45, two_pi * doppler_hz * static_cast<double>(i) / rate_hz));
        hear(samples, 25);
    }
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, RemovesADcSpikeInsideTheChannel)
{
    for (const float spike : { 0.1F, 0.4F, 1.0F, 30.0F }) {
        receiver.flush();
        hear(Samples(1000, spike), 18);
        for (const size_t bytes : { 20, 1500, 300 }) {
            Samples samples = burst(Modcod::qam16, bytes);
            for (Sample& sample : samples)
                sample += spike;
            hear(samples, 18);
        }
        hear(Samples(look_ahead_samples, spike), 18);
    }
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, TakesNoCarrierAheadOfABurstForADcSpike)
{
    for (const double hz : { 0.0, 0.0, 0.0, 5.0, 30.0, 200.0 }) {
        Samples carrier(20'000 + 50 * sent.size(), 1);
        Mixer(two_pi * hz / rate_hz).mix(carrier, carrier.data());
        hear(carrier, 20);
        hear(burst(Modcod::qam16, 500, { .cfo_hz = hz }), 20);
    }
    hear(Samples(look_ahead_samples), 20);
    EXPECT_EQ(received, sent);
}

TEST_F(ReceiverTest, FindsNothingInNoiseSilenceOrBareCarriers)
{
    receiver.process(Samples(10'000));
    hear(Samples(1'000'000), 0);
    for (const double hz : { 0.0, 1234.0, -50e3, 100e3 }) {
        Samples carrier(50'000, 1);
        Mixer(two_pi * hz / rate_hz).mix(carrier, carrier.data());
        receiver.process(carrier);
        hear(carrier, 10);
    }
    EXPECT_EQ(receiver.counters().preambles, 0);
}

TEST_F(ReceiverTest, HandsOutEveryPacketWhoseHeaderWasRead)
{
    std::vector<HeardPacket> heard;
    Receiver curious({}, { .on_packet = [&](const HeardPacket& one) { heard.push_back(one); } });
    for (const Modcod modcod : { Modcod::qam16, *parse_modcod("64qam-3/4") }) {
        for (const double esn0_db : { 25, 7 }) {
            Samples samples = burst(modcod, 300);
            channel.add_noise(samples, esn0_db);
            curious.process(samples);
            ASSERT_EQ(heard.size(), sent.size());
            const HeardPacket& packet = heard.back();
            EXPECT_EQ(packet.ok, esn0_db > 20);
            EXPECT_EQ(packet.frame, packet.ok ? sent.back() : Bytes());
            EXPECT_EQ(packet.frame_bytes, 300);
            EXPECT_NEAR(packet.signal.esn0_db, esn0_db, 2);
            EXPECT_EQ(packet.symbols.size(), data_symbols(300, modcod));
            EXPECT_EQ(packet.channel.gain.size(), packet_symbols(300, modcod));
            ASSERT_EQ(packet.soft_bits.size(),
                      packet.symbols.size() * bits_per_symbol(modcod->mapping));
            const Bytes coded = encode_packet({ sent.back(), modcod }).coded;
            size_t wrong = 0;
            for (size_t i = 0; i < packet.soft_bits.size(); i++)
                wrong += (packet.soft_bits[i] > 0) != (coded[i / 8] >> (7 - i % 8) & 1);
            EXPECT_LT(wrong, packet.soft_bits.size() / (packet.ok ? 200 : 3));
        }
    }
}

TEST(Sensitivity, MeetsItsTargetsAndTheCurveThatTheSimulatorsUse)
{
    for (const sim::ModemTrial& trial :
         { sim::ModemTrial{ Modcod::qpsk, 256, 5.2 }, { Modcod::qam16, 1500, 11.8 } }) {
        const sim::ModemTrialResult result =
            sim::run({ trial.modcod, trial.frame_bytes, trial.esn0_db, 10e3, 40, 300 });
        const double loss = static_cast<double>(result.lost) / static_cast<double>(result.sent);
        EXPECT_LT(loss, 0.10);
        EXPECT_NEAR(loss, phy::frame_loss(trial.modcod, trial.frame_bytes, trial.esn0_db), 0.05);
        EXPECT_EQ(result.wrong, 0);
    }
}

} // namespace
} // namespace gr::hamnet70::phy
