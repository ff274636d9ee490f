// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/modcod.h"
#include "search/periodogram.h"
#include "web/site/view.h"

namespace gr::hamnet70::app::web {

/// The spectrum and the constellation, in whole numbers, which travel light.
class Scope
{
public:
    /// Replaces the spectrum, unless the samples are too few.
    void measure(phy::SampleView samples);
    /// In dBFS for each bin, from the lowest frequency up.
    const std::vector<int>& spectrum() const { return d_spectrum; }

    /// The last call with a frame of some length is the one that shows.
    void add_symbols(phy::SampleView symbols, phy::Modcod modcod, Time now);
    /// Null if this viewer has them. The points are pairs of I and Q, in hundredths.
    Json constellation(uint64_t& seen) const;

    void clear();

private:
    search::Periodogram d_periodogram{ 512 };
    std::vector<int> d_spectrum;
    phy::Samples d_symbols;
    phy::Modcod d_modcod;
    Time d_symbols_time;
    uint64_t d_frames = 0;
};

} // namespace gr::hamnet70::app::web
