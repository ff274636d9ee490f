// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/mixer.h"

namespace gr::hamnet70::phy {

/// A burst's symbols to root-raised-cosine samples, at any ratio of rates.
class PulseShaper
{
public:
    /// Symbols of filter tail before the first symbol's peak and after the last one's.
    static constexpr size_t half_span = 12;

    /// The gain's magnitude is the RMS level for symbols of unit power.
    PulseShaper(double samples_per_symbol, double cycles_per_sample, std::complex<double> gain);

    /// The first symbol peaks half_span + delay symbols after the first sample; 0 <= delay < 1.
    void start(SampleView symbols, double delay = 0);
    size_t remaining() const { return d_length - d_next; }
    size_t read(std::span<Sample> out);

private:
    struct Window {
        const Sample* symbols;
        std::span<const float> taps;
    };

    Window window_of(size_t sample) const;
    void make_run();

    double d_symbols_per_sample;
    size_t d_whole_samples; ///< in a symbol, or 0 if that is no small whole number
    Samples d_run;
    Mixer d_mixer;
    Samples d_symbols; ///< with zeros on each side
    double d_delay = 0;
    size_t d_length = 0;
    size_t d_next = 0;
};

} // namespace gr::hamnet70::phy
