// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>

namespace gr::hamnet70::phy {

/// Keeps wrong frames below those of a single try of the CRC, however much the soft bits flatter.
///
/// A single try gives one wrong path its chance for each damaged frame. Here each damaged frame
/// earns less than that, and each chance that a wrong path has had is paid for. So frames that are
/// hopeless, and get none, pay for the second tries and the next-best paths of promising ones.
class CrcBudget
{
public:
    bool is_in_debt() const { return d_savings < 0; }
    /// For one frame. Spread over several, the savings rescue more than if the first took them all.
    size_t chances() const { return static_cast<size_t>(std::max(d_savings, 0.0) / 4); }

    void spend(size_t chances)
    {
        d_savings = std::max(d_savings - static_cast<double>(chances), -max_debt);
    }
    void note_damaged() { d_savings = std::min(d_savings + earned, max_savings); }

private:
    /// Well under 1, because this CRC misses bursts of a few symbols more often than 1 in 65536:
    /// it takes each byte's bits in the reverse of the order in which they are sent.
    static constexpr double earned = 0.6;
    static constexpr double max_savings = 128;
    static constexpr double max_debt = 8;

    double d_savings = max_savings;
};

} // namespace gr::hamnet70::phy
