// SPDX-License-Identifier: GPL-3.0-or-later
// The whole receiver on channels that load it in different ways. "real_time" is how many seconds
// of signal a CPU second handles.

#include "phy/dsp/mixer.h"
#include "phy/format/packet_layout.h"
#include "phy/rx/receiver.h"
#include "phy/tx/burst.h"
#include "sim/channel/burst_channel.h"
#include "sim/channel/interferer.h"

#include <benchmark/benchmark.h>
#include <volk/volk.h>

namespace gr::hamnet70::phy {
namespace {

constexpr double signal_s = 1;

/// Bursts of 15 frames, back to back. With `spoil`, each frame is sent with a wrong CRC.
Samples traffic(Modcod modcod,
                size_t bytes,
                double esn0_db,
                bool spoil = false,
                double rate_hz = default_sample_rate_hz)
{
    sim::BurstChannel channel(1, rate_hz);
    Samples samples;
    while (static_cast<double>(samples.size()) < signal_s * rate_hz) {
        std::vector<Packet> packets;
        for (int i = 0; i < 15; i++) {
            packets.push_back(channel.random_packet(modcod, bytes));
            packets.back().frame.back() ^= spoil ? 1 : 0;
        }
        const Samples burst = channel.burst(packets, channel.random_impairments(10e3, 40));
        samples.insert(samples.end(), burst.begin(), burst.end());
    }
    channel.add_noise(samples, esn0_db);
    return samples;
}

Samples noise() { return traffic(Modcod::qpsk, 700, -80); }

/// Nothing but preambles, each with a header that promises the longest packet.
Samples empty_promises()
{
    const Samples start = known_symbols({ Modcod::qam16, Modcod::qam16->max_frame_bytes });
    Samples symbols;
    while (static_cast<double>(symbols.size()) < signal_s * default_symbol_rate_hz)
        symbols.insert(symbols.end(), start.begin(), start.end());
    return sim::BurstChannel(1).shape(symbols, {});
}

Samples with_echo(Samples samples)
{
    for (size_t i = samples.size(); i-- > 5;)
        samples[i] += Sample(0, 0.35F) * samples[i - 5];
    return samples;
}

Samples with_interference(const sim::InterferenceConfig& band, Samples samples)
{
    sim::Interferer interferer(default_sample_rate_hz, 1, 1);
    interferer.configure(band);
    interferer.add_to(samples);
    return samples;
}

const sim::InterferenceConfig crowded{ { { 21.3e3, 20 }, { -45e3, 10 } },
                                       { { -25e3, 6 } },
                                       { 300, 25 } };

void report(benchmark::State& state, const Receiver& receiver, double seconds)
{
    using benchmark::Counter;
    state.counters["real_time"] = { seconds, Counter::kIsIterationInvariantRate };
    state.counters["frames"] = { static_cast<double>(receiver.counters().frames),
                                 Counter::kAvgIterations };
    state.counters["lost"] = { static_cast<double>(receiver.counters().crc_failures),
                               Counter::kAvgIterations };
}

void receiver(benchmark::State& state, const Samples& samples)
{
    Receiver receiver({}, {});
    for (auto _ : state)
        receiver.process(samples);
    report(state, receiver, static_cast<double>(samples.size()) / default_sample_rate_hz);
}
BENCHMARK_CAPTURE(receiver, idle, noise());
BENCHMARK_CAPTURE(receiver, busy_16qam_20_db, traffic(Modcod::qam16, 1500, 20));
BENCHMARK_CAPTURE(receiver, busy_qpsk_20_db, traffic(Modcod::qpsk, 766, 20));
BENCHMARK_CAPTURE(receiver, short_frames_20_db, traffic(Modcod::qam16, 14, 20));
BENCHMARK_CAPTURE(receiver, edge_16qam, traffic(Modcod::qam16, 1500, 11.7));
BENCHMARK_CAPTURE(receiver, undecodable_weak, traffic(Modcod::qam16, 1500, 9));
BENCHMARK_CAPTURE(receiver, undecodable_edge, traffic(Modcod::qam16, 1500, 11.7, true));
BENCHMARK_CAPTURE(receiver, undecodable_short, traffic(Modcod::qam16, 14, 9, true));
BENCHMARK_CAPTURE(receiver,
                  undecodable_short_echo,
                  with_echo(traffic(Modcod::qam16, 40, 11, true)));
BENCHMARK_CAPTURE(receiver, undecodable_headers_only, empty_promises());
BENCHMARK_CAPTURE(receiver,
                  carrier_16qam,
                  with_interference({ .carriers = { { 21.3e3, 20 } } },
                                    traffic(Modcod::qam16, 1500, 20)));
BENCHMARK_CAPTURE(receiver,
                  crowded_qpsk,
                  with_interference(crowded, traffic(Modcod::qpsk, 766, 14)));
BENCHMARK_CAPTURE(receiver,
                  crowded_16qam,
                  with_interference(crowded, traffic(Modcod::qam16, 1500, 20)));

/// Below the threshold the decoder works longest just where it begins to fail always.
void receiver_ladder(benchmark::State& state)
{
    const Modcod modcod = ladder_modcods[state.range(0)];
    const auto bytes = static_cast<size_t>(state.range(1));
    const double below_db = static_cast<double>(state.range(2)) * (bytes < 100 ? 2 : 0.4);
    state.SetLabel(std::string(modcod->name));
    receiver(state, traffic(modcod, bytes, threshold_db(modcod, bytes) - below_db));
}
BENCHMARK(receiver_ladder)
    ->Name("receiver/ldpc")
    ->ArgNames({ "rung", "bytes", "failing" })
    ->ArgsProduct({ benchmark::CreateDenseRange(0, ladder_modcods.size() - 1, 1),
                    { 40, 1500 },
                    { 0, 1 } })
    ->Iterations(1); // a second time, failed packets would be combined with themselves

void receiver_wideband(benchmark::State& state)
{
    constexpr double rate_hz = 8e6;
    constexpr double offset_hz = 500e3;
    Samples samples = traffic(Modcod::qam16, 1500, 20, false, rate_hz);
    Samples piece(4096);
    samples.resize((samples.size() / piece.size() + 1) * piece.size());
    Mixer(2 * M_PI * offset_hz / rate_hz).mix(samples, samples.data());
    std::vector<int8_t> bytes(2 * samples.size());
    volk_32f_s32f_convert_8i(bytes.data(), floats_of(samples.data()), 24, bytes.size());

    Receiver receiver({ .sample_rate_hz = rate_hz, .offset_hz = offset_hz }, {});
    for (auto _ : state) {
        for (size_t done = 0; done < bytes.size(); done += 2 * piece.size()) {
            volk_8i_s32f_convert_32f(floats_of(piece.data()), &bytes[done], 128, 2 * piece.size());
            receiver.process(piece);
        }
    }
    report(state, receiver, static_cast<double>(samples.size()) / rate_hz);
}
BENCHMARK(receiver_wideband)->Name("receiver/busy_in_8_ms_per_s_of_8_bits");

} // namespace
} // namespace gr::hamnet70::phy
