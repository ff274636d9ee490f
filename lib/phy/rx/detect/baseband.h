// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/detect/acquisition.h"

#include <array>

namespace gr::hamnet70::phy {

/// One packet's samples with the acquired carrier, phase and level taken out.
/// Times are in symbols from the first symbol of the preamble.
class Baseband
{
public:
    /// How far matched_filter() may look outside the symbols that were loaded.
    static constexpr double max_drift = 4;

    /// Samples from position `limit` on are taken as zero, so that the result does not depend on
    /// how much more of the stream happens to be there. `lead` more symbols are loaded ahead of
    /// the preamble, and the samples of `added`, if any, are added.
    void load(const SampleWindow& window,
              const Acquisition& acquisition,
              size_t symbols,
              int64_t limit,
              size_t lead = 0,
              const SampleWindow* added = nullptr);

    /// The samples themselves, in two rows a symbol apart. The second is half a symbol later.
    struct Rows {
        std::array<const Sample*, 2> samples;
        double time; ///< of the first, which is near 0
    };
    Rows rows() const;

    /// The matched filter's output at `time` and at each symbol after it.
    void matched_filter(double time, std::span<Sample> symbols) const;

    /// Whether any of the samples was blanked, which is to say is exactly zero.
    bool has_blanks() const { return !d_blanks.empty(); }
    /// Adds the N0 / Es that blanked samples cause, for the symbol at `time` and each after it.
    void add_blanking_noise(double time, std::span<float> noise) const;

private:
    void find_blanks(size_t first, size_t end);

    // These only grow, as filling them anew for each packet would take longer than using them.
    Samples d_samples;
    /// The even and the odd samples, so that filters that step by symbols read in order.
    std::array<Samples, 2> d_planes;
    size_t d_length = 0;          ///< in use, of each plane
    std::vector<size_t> d_blanks; ///< in order
    double d_first_symbol = 0;    ///< in samples
};

} // namespace gr::hamnet70::phy
