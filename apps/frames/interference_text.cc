// SPDX-License-Identifier: GPL-3.0-or-later
#include "frames/interference_text.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

std::string describe_level(double level_dbfs, std::optional<double> signal_dbfs)
{
    if (!signal_dbfs)
        return fmt::format("{} dBFS", std::lround(level_dbfs));
    const long above_db = std::lround(level_dbfs - *signal_dbfs);
    return above_db == 0 ? "as strong as the signal"
                         : fmt::format("{} dB {} the signal", std::abs(above_db),
                                       above_db > 0 ? "above" : "below");
}

std::string describe(const phy::Interferer& other, std::optional<double> signal_dbfs)
{
    const std::string level = describe_level(other.level_dbfs, signal_dbfs);
    const double offset_khz = std::round(other.offset_hz / 100) / 10 + 0.0; // no negative zero
    if (other.width_hz > 0)
        return fmt::format("modulated signal at {:+.1f} kHz, {:.1f} kHz wide, {}", offset_khz,
                           other.width_hz / 1e3, level);
    return fmt::format("carrier at {:+.1f} kHz, {}", offset_khz, level);
}

bool is_same(const phy::Interferer& told, const phy::Interferer& now)
{
    return std::abs(told.offset_hz - now.offset_hz) <
               1500 + std::max(told.width_hz, now.width_hz) &&
           std::abs(told.level_dbfs - now.level_dbfs) < 6;
}

} // namespace

std::vector<std::string> describe_interference(const phy::InterferenceReport& report)
{
    std::vector<std::string> phrases;
    for (const phy::Interferer& other : report.interferers)
        phrases.push_back(describe(other, report.signal_dbfs));
    if (report.impulses_per_s > 0)
        phrases.push_back(fmt::format("{:.0f} impulses a second", report.impulses_per_s));
    return phrases;
}

std::vector<std::string> InterferenceNews::update(const phy::InterferenceReport& report)
{
    // The first packet gives the levels a meaning.
    if (report.signal_dbfs && !d_told.signal_dbfs)
        d_told.interferers.clear();
    phy::InterferenceReport news{ .signal_dbfs = report.signal_dbfs };
    phy::InterferenceReport told = report;
    for (phy::Interferer& other : told.interferers) {
        const auto known = std::find_if(d_told.interferers.begin(), d_told.interferers.end(),
                                        [&](const auto& old) { return is_same(old, other); });
        if (known == d_told.interferers.end())
            news.interferers.push_back(other);
        else
            other.level_dbfs = known->level_dbfs;
    }
    // A few a second come and go by chance, so the figure last told stands through a lull.
    if (report.impulses_per_s > 3 * d_told.impulses_per_s ||
        (report.impulses_per_s > 0 && 3 * (report.impulses_per_s + 2) < d_told.impulses_per_s))
        news.impulses_per_s = report.impulses_per_s;
    else
        told.impulses_per_s = d_told.impulses_per_s;
    d_told = std::move(told);
    return describe_interference(news);
}

} // namespace gr::hamnet70::app
