// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/channel_scanner.h"
#include "search/mirror_watch.h"

#include <benchmark/benchmark.h>
#include <random>

namespace gr::hamnet70::search {
namespace {

constexpr size_t block_samples = 8192;

/// Gives blocks of noise to `process`, as `decode` does before its first frame.
template <typename Process>
void feed_noise(benchmark::State& state, Process process)
{
    std::minstd_rand random;
    std::normal_distribution<float> normal(0, 0.1F);
    phy::Samples noise(256 * block_samples);
    for (phy::Sample& sample : noise)
        sample = { normal(random), normal(random) };
    size_t at = 0;
    for ([[maybe_unused]] auto iteration : state) {
        process(phy::SampleView(noise).subspan(at, block_samples));
        at = (at + block_samples) % noise.size();
    }
    state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(block_samples));
}

/// The yardstick for those below.
void search_receiver_on_noise(benchmark::State& state)
{
    phy::Receiver receiver({ .sample_rate_hz = 1e3 * static_cast<double>(state.range(0)),
                             .offset_hz = 1e3 * static_cast<double>(state.range(1)) },
                           {});
    feed_noise(state, [&](phy::SampleView block) { receiver.process(block); });
}

void search_watch_on_noise(benchmark::State& state)
{
    MirrorWatch watch({ .sample_rate_hz = 1e3 * static_cast<double>(state.range(0)),
                        .offset_hz = 1e3 * static_cast<double>(state.range(1)) });
    feed_noise(state, [&](phy::SampleView block) { watch.process(block, false); });
}

void search_scanner_on_noise(benchmark::State& state)
{
    ChannelScanner scanner({ .sample_rate_hz = 1e3 * static_cast<double>(state.range(0)) });
    feed_noise(state, [&](phy::SampleView block) { scanner.process(block); });
}

void recordings(benchmark::internal::Benchmark* benchmark)
{
    benchmark->ArgNames({ "kS/s", "offset_kHz" })->Args({ 400, 0 })->Args({ 2048, 250 });
}

BENCHMARK(search_receiver_on_noise)->Apply(recordings);
BENCHMARK(search_watch_on_noise)->Apply(recordings);
BENCHMARK(search_scanner_on_noise)->Apply(recordings);

} // namespace
} // namespace gr::hamnet70::search
