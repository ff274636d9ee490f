// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/fft.h"
#include "phy/rx/demodulate/echoes.h"
#include "phy/rx/demodulate/neighbour_track.h"

#include <map>

namespace gr::hamnet70::phy {

/// Takes narrow signals out of a packet's residual, where they stand out the more, the more of our
/// own signal is known.
///
/// Each is followed and subtracted. What then still stands out of the spectrum, since it has no
/// steady envelope or there are too many, is filtered out.
class Neighbours
{
public:
    static constexpr size_t max_followed = 3;

    explicit Neighbours(double symbol_rate_hz);

    /// Only the first `heard` symbols are on hand. Whatever takes a neighbour out takes some of the
    /// rest with it. That is made up for, at the price of `extra` noise in each block, which is
    /// also added to the residual's. Returns the share that was taken.
    float remove(Residual& residual, size_t heard, std::span<float> extra);

    /// Of the last call, as Demodulator::effort() counts it for each symbol.
    double effort() const;

private:
    /// The residual's spectrum, in cells of some bins.
    struct Spectrum {
        Fft* fft;
        std::vector<float> levels;
        float floor;

        size_t bins_per_cell() const { return fft->size() / levels.size(); }
    };
    struct Station {
        double frequency; ///< radians a symbol
        SplitSamples samples;
        Reals errors;
    };

    Spectrum analyse(const SplitSamples& left, size_t heard, float expected);
    void extract(const Spectrum& spectrum, std::span<const float> shares, SplitSamples& part);
    size_t find_stations(Spectrum spectrum, size_t size);
    void follow(std::span<Station> stations, Residual& residual, size_t heard);

    double d_symbol_rate_hz;
    std::map<size_t, Fft> d_ffts;
    Samples d_bins;
    NeighbourTrack d_track;
    std::array<Station, max_followed> d_stations;
    size_t d_found = 0;
    Reals d_weights;
    SplitSamples d_part;
};

} // namespace gr::hamnet70::phy
