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
      d_mixer(2 * std::numbers::pi * cycles_per_sample, gain)
{
    pulse_bank(); // now, so that the first burst is not late
}

void PulseShaper::start(SampleView symbols, double delay)
{
    d_symbols.assign(taps, Sample());
    d_symbols.insert(d_symbols.end(), symbols.begin(), symbols.end());
    d_symbols.resize(d_symbols.size() + taps + 1);
    d_delay = delay;
    d_length =
        static_cast<size_t>(static_cast<double>(symbols.size() + taps) / d_symbols_per_sample);
    d_next = 0;
}

size_t PulseShaper::read(std::span<Sample> out)
{
    out = out.first(std::min(out.size(), remaining()));
    const float* bank = pulse_bank().data();
    for (Sample& sample : out) {
        const double time = static_cast<double>(d_next++) * d_symbols_per_sample + 1 - d_delay;
        const auto oldest = static_cast<size_t>(time);
        const auto phase =
            static_cast<size_t>(std::lrint((time - static_cast<double>(oldest)) * phases));
        sample = dot(&d_symbols[oldest], { bank + phase * taps, taps });
    }
    d_mixer.mix(out, out.data());
    return out.size();
}

} // namespace gr::hamnet70::phy
