// SPDX-License-Identifier: GPL-3.0-or-later
// Each hand-written kernel beside the library routine that it replaces.

#include "phy/dsp/downconverter.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/mixer.h"
#include "phy/format/crc.h"

#include <benchmark/benchmark.h>
#include <liquid/liquid.h>
#include <volk/volk.h>
#include <volk/volk_alloc.hh>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t count = 2048;
constexpr size_t taps_count = 24;

template <typename Work>
void measure(benchmark::State& state, Work work)
{
    const volk::vector<Sample> in(count + taps_count, Sample(0.5, -0.25));
    volk::vector<Sample> out(count + 64);
    for (auto _ : state) {
        work(SampleView(in).first(count), std::span(out).first(count));
        benchmark::ClobberMemory();
    }
    state.SetItemsProcessed(static_cast<int64_t>(state.iterations() * count));
}

void fir_ours(benchmark::State& state)
{
    const std::vector<float> taps(taps_count, 0.1F);
    measure(state, [&](SampleView in, std::span<Sample> out) { fir(in.data(), taps, out); });
}
BENCHMARK(fir_ours)->Name("fir/ours");

void fir_volk(benchmark::State& state)
{
    const volk::vector<float> taps(taps_count, 0.1F);
    measure(state, [&](SampleView in, std::span<Sample> out) {
        for (size_t i = 0; i < count; i++)
            volk_32fc_32f_dot_prod_32fc_u(&out[i], &in[i], taps.data(), taps_count);
    });
}
BENCHMARK(fir_volk)->Name("fir/volk");

void mixer_ours(benchmark::State& state)
{
    Mixer mixer(0.1);
    measure(state, [&](SampleView in, std::span<Sample> out) { mixer.mix(in, out.data()); });
}
BENCHMARK(mixer_ours)->Name("mixer/ours");

void mixer_volk(benchmark::State& state)
{
    Sample phase = 1;
    measure(state, [&](SampleView in, std::span<Sample> out) {
        volk_32fc_s32fc_x2_rotator_32fc(out.data(), in.data(), std::polar(1.0F, 0.1F), &phase,
                                        count);
    });
}
BENCHMARK(mixer_volk)->Name("mixer/volk");

void decimate_ours(benchmark::State& state)
{
    Downconverter downconverter({ 8e6, 200e3, 0, 80e3 });
    Samples decimated;
    measure(state, [&](SampleView in, std::span<Sample>) {
        decimated.clear();
        downconverter.process(in, decimated);
    });
}
BENCHMARK(decimate_ours)->Name("decimate_by_40/ours");

void decimate_liquid(benchmark::State& state)
{
    msresamp_crcf resampler = msresamp_crcf_create(1.0F / 40, 72);
    measure(state, [&](SampleView in, std::span<Sample> out) {
        unsigned written = 0;
        msresamp_crcf_execute(resampler, const_cast<Sample*>(in.data()), count, out.data(),
                              &written);
    });
    msresamp_crcf_destroy(resampler);
}
BENCHMARK(decimate_liquid)->Name("decimate_by_40/liquid");

void crc(benchmark::State& state, bool ours)
{
    Bytes frame(1500, 0x5A);
    for (auto _ : state)
        benchmark::DoNotOptimize(
            ours ? crc16(frame) : crc_generate_key(LIQUID_CRC_16, frame.data(), frame.size()));
    state.SetBytesProcessed(state.iterations() * std::ssize(frame));
}
BENCHMARK_CAPTURE(crc, ours, true);
BENCHMARK_CAPTURE(crc, liquid, false);

} // namespace
} // namespace gr::hamnet70::phy
