// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>

namespace gr::hamnet70::phy {

/// Keeps wrong frames below those of a single try of the CRC, however much the soft bits flatter.
///
/// A single try gives one wrong path its chance for each damaged frame. Here a damaged frame earns
/// no more than that, and each chance that a wrong path has had is paid for. So frames that are
/// hopeless, and get none, pay for the second tries and the next-best paths of promising ones.
class CrcBudget
{
public:
    bool is_in_debt() const { return d_savings < 0; }
    /// In noise alone the savings grow, so this tells that the soft bits have been flattering.
    bool is_low() const { return d_savings < 8; }
    /// For one frame. Spread over several, the savings rescue more than if the first took them all.
    size_t chances() const { return static_cast<size_t>(std::max(d_savings, 0.0) / 4); }

    void spend(size_t chances)
    {
        d_savings = std::max(d_savings - static_cast<double>(chances), -max_debt);
    }
    void note_rescued() { earn(1); }
    /// Where lists rescue little, they should risk little.
    void note_lost() { earn(0.25); }

private:
    void earn(double chances) { d_savings = std::min(d_savings + chances, max_savings); }

    static constexpr double max_savings = 128;
    static constexpr double max_debt = 8;

    double d_savings = max_savings;
};

} // namespace gr::hamnet70::phy
