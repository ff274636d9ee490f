// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/radio/scope.h"

#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::web {
namespace {

/// Each bin shows its loudest mean of so many blocks. One long mean would hide a short burst.
constexpr size_t blocks_averaged = 16;
constexpr size_t max_points = 512;
/// For so long, a poll's few symbols do not replace those of a frame with data.
constexpr Duration constellation_hold = seconds(1.5);

} // namespace

void Scope::measure(phy::SampleView samples)
{
    const size_t bins = d_periodogram.size();
    const size_t blocks = samples.size() / bins;
    if (blocks == 0)
        return;
    const size_t run = std::min(blocks, blocks_averaged);
    std::vector<float> loudest(bins, 1e-12F);
    for (size_t first = 0; first + run <= blocks; first += run) {
        std::vector<float> sum(bins);
        for (size_t block = first; block < first + run; block++) {
            const auto power = d_periodogram.measure(samples.subspan(block * bins, bins));
            std::transform(power.begin(), power.end(), sum.begin(), sum.begin(), std::plus());
        }
        for (size_t bin = 0; bin < bins; bin++)
            loudest[bin] = std::max(loudest[bin], sum[bin]);
    }
    d_spectrum.clear();
    for (const float power : loudest)
        d_spectrum.push_back(
            static_cast<int>(std::lround(10 * std::log10(power / static_cast<float>(run * bins)))));
}

void Scope::add_symbols(phy::SampleView symbols, phy::Modcod modcod, Time now)
{
    symbols = symbols.first(std::min(symbols.size(), max_points));
    if (symbols.size() < d_symbols.size() && now - d_symbols_time < constellation_hold)
        return;
    d_symbols.assign(symbols.begin(), symbols.end());
    d_modcod = modcod;
    d_symbols_time = now;
    d_frames++;
}

void Scope::clear()
{
    d_spectrum.clear();
    d_symbols.clear();
}

Json Scope::constellation(uint64_t& seen) const
{
    if (std::exchange(seen, d_frames) == d_frames || d_symbols.empty())
        return nullptr;
    std::vector<int> points;
    for (const phy::Sample symbol : d_symbols)
        for (const float part : { symbol.real(), symbol.imag() })
            points.push_back(static_cast<int>(std::lround(100 * std::clamp(part, -2.F, 2.F))));
    return { { "modcod", d_modcod->name }, { "points", points } };
}

} // namespace gr::hamnet70::app::web
