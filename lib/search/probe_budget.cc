// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/probe_budget.h"

#include <algorithm>
#include <numeric>

namespace gr::hamnet70::search {
namespace {

/// About a quarter of one core.
constexpr double credit_per_s = 5e6;
constexpr double max_probe_credit = 1.5 * credit_per_s;
constexpr double reserve = max_probe_credit / 2;

} // namespace

ProbeBudget::ProbeBudget(double sample_rate_hz)
    : d_sample_rate_hz(sample_rate_hz), d_credit(max_probe_credit)
{
}

void ProbeBudget::let_pass(double seconds)
{
    d_credit = std::min(d_credit + credit_per_s * seconds, max_probe_credit);
    // All sectors together may waste half of the income, so the reserve fills again.
    for (double& waste : d_waste)
        waste = std::max(waste - credit_per_s / 2 / sectors * seconds, 0.0);
}

void ProbeBudget::note_waste(const Signal& signal, double work)
{
    const auto [first, end] = sectors_of(signal);
    for (size_t sector = first; sector < end; sector++)
        d_waste[sector] = std::min(d_waste[sector] + work / static_cast<double>(end - first),
                                   2 * reserve / sectors);
}

bool ProbeBudget::has_plenty() const { return d_credit > reserve; }

bool ProbeBudget::favours(const Signal& signal) const
{
    const auto [first, end] = sectors_of(signal);
    const double waste = std::accumulate(d_waste.begin() + first, d_waste.begin() + end, 0.0);
    return d_credit > 0 && waste < reserve / sectors * static_cast<double>(end - first);
}

std::pair<size_t, size_t> ProbeBudget::sectors_of(const Signal& signal) const
{
    const auto sector_at = [&](double hz) {
        return static_cast<size_t>(
            std::clamp((hz / d_sample_rate_hz + 0.5) * sectors, 0.0, sectors - 1.0));
    };
    return { sector_at(signal.centre_hz - signal.width_hz / 2),
             sector_at(signal.centre_hz + signal.width_hz / 2) + 1 };
}

} // namespace gr::hamnet70::search
