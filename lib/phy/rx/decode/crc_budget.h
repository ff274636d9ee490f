// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>

namespace gr::hamnet70::phy {

/// Keeps the wrong frames of the standard MODCODs below those of a single try of the CRC, however
/// much interference makes the soft bits flatter.
///
/// A single try gives one wrong path its chance for each damaged frame. Here each damaged frame
/// earns less than that, and each chance that a wrong path has had is paid for. So frames that are
/// hopeless, and get none, pay for the second tries and the next-best paths of promising ones.
class CrcBudget
{
public:
    /// Without it, a packet gets only its last try.
    bool allows_first_try() const { return d_chances >= 0; }
    size_t chances() const { return static_cast<size_t>(std::max(d_chances, 0.0)); }

    void spend(size_t chances)
    {
        d_chances = std::max(d_chances - static_cast<double>(chances), -max_debt);
    }
    void note_damaged() { d_chances = std::min(d_chances + earned, max_savings); }
    /// Once the interference has gone, debts are let off.
    void note_calm() { d_chances = d_chances < 1 ? d_chances + 0.25 : d_chances; }

private:
    static constexpr double earned = 0.75;
    static constexpr double max_savings = 64;
    static constexpr double max_debt = 8;

    double d_chances = 16;
};

} // namespace gr::hamnet70::phy
