// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/tx/pulse_shaper.h"

#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/format/packet_format.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t phases = 2048; // the nearest is off by -72 dB
constexpr size_t taps = 2 * PulseShaper::half_span;
constexpr size_t run_symbols = 128;
constexpr double max_whole_samples = 256;

/// Row p filters the last 24 symbols for an instant p / phases of a symbol after the newest began.
const std::vector<float>& pulse_bank()
{
    static const auto bank = [] {
        const auto pulse = root_raised_cosine(phases, PulseShaper::half_span, roll_off);
        std::vector<float> rows;
        for (size_t phase = 0; phase <= phases; phase++)
            for (size_t tap = 1; tap <= taps; tap++)
                rows.push_back(pulse[tap * phases - phase]);
        return rows;
    }();
    return bank;
}

} // namespace

PulseShaper::PulseShaper(double samples_per_symbol,
                         double cycles_per_sample,
                         std::complex<double> gain)
    : d_symbols_per_sample(1 / samples_per_symbol),
      d_whole_samples(samples_per_symbol == std::floor(samples_per_symbol) &&
                              samples_per_symbol <= max_whole_samples
                          ? static_cast<size_t>(samples_per_symbol)
                          : 0),
      d_mixer(2 * std::numbers::pi * cycles_per_sample, gain)
{
    pulse_bank(); // now, so that the first burst is not late
}

void PulseShaper::start(SampleView symbols, double delay)
{
    d_symbols.assign(taps, Sample());
    d_symbols.insert(d_symbols.end(), symbols.begin(), symbols.end());
    d_symbols.resize(d_symbols.size() + taps + 2 + run_symbols);
    d_delay = delay;
    d_length =
        static_cast<size_t>(static_cast<double>(symbols.size() + taps) / d_symbols_per_sample);
    d_next = 0;
}

PulseShaper::Window PulseShaper::window_of(size_t sample) const
{
    const double time = static_cast<double>(sample) * d_symbols_per_sample + 1 - d_delay;
    const auto oldest = static_cast<size_t>(time);
    const auto phase =
        static_cast<size_t>(std::lrint((time - static_cast<double>(oldest)) * phases));
    return { &d_symbols[oldest], { &pulse_bank()[phase * taps], taps } };
}

/// Samples a whole symbol apart share their taps, and one filter makes a run of them many times as
/// fast. The runs lie at fixed places, so that the samples do not depend on how they are read.
void PulseShaper::make_run()
{
    std::array<Sample, run_symbols> row;
    d_run.resize(run_symbols * d_whole_samples);
    for (size_t offset = 0; offset < d_whole_samples; offset++) {
        const Window window = window_of(d_next + offset);
        fir(window.symbols, window.taps, row);
        for (size_t i = 0; i < run_symbols; i++)
            d_run[i * d_whole_samples + offset] = row[i];
    }
}

size_t PulseShaper::read(std::span<Sample> out)
{
    out = out.first(std::min(out.size(), remaining()));
    for (std::span<Sample> rest = out; !rest.empty();) {
        size_t count = 1;
        if (d_whole_samples == 0) {
            const Window window = window_of(d_next);
            rest[0] = dot(window.symbols, window.taps);
        } else {
            const size_t done = d_next % (run_symbols * d_whole_samples);
            if (done == 0)
                make_run();
            count = std::min(rest.size(), d_run.size() - done);
            std::copy_n(&d_run[done], count, rest.begin());
        }
        d_next += count;
        rest = rest.subspan(count);
    }
    d_mixer.mix(out, out.data());
    return out.size();
}

} // namespace gr::hamnet70::phy
