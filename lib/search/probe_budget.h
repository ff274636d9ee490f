// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/signal_spotter.h"

#include <array>

namespace gr::hamnet70::search {

/// Shares out the work of probing, so that a crowded band stays quick and its quiet parts are
/// still searched.
///
/// A credit grows with the stream. Half of it is a reserve for the parts of the band where little
/// work has been wasted lately, which one noisy sensor therefore cannot use up.
class ProbeBudget
{
public:
    explicit ProbeBudget(double sample_rate_hz);

    void let_pass(double seconds);
    /// In SignalProbe's units.
    void spend(double work) { d_credit -= work; }
    /// Notes that work which was spent on this signal found nothing.
    void note_waste(const Signal& signal, double work);

    bool has_plenty() const;
    /// Whether the reserve is open to this signal.
    bool favours(const Signal& signal) const;

private:
    static constexpr size_t sectors = 32;

    /// From the first to past the last.
    std::pair<size_t, size_t> sectors_of(const Signal& signal) const;

    double d_sample_rate_hz;
    double d_credit;
    std::array<double, sectors> d_waste{};
};

} // namespace gr::hamnet70::search
