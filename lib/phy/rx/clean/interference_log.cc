// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/interference_log.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::phy {
namespace {

constexpr int64_t period_samples = 50'000; // a quarter of a second at the default symbol rate
constexpr int64_t memory_samples = 8 * period_samples;
constexpr size_t max_sources = 16;
/// Less than this may have been chance.
constexpr int64_t min_samples_seen = 4000;
constexpr double min_sightings = 4;
constexpr size_t min_impulses = 3;
/// The means follow about so long a stretch, which spans a speaker's pauses.
constexpr double averaged_samples = 4 * period_samples;

} // namespace

/// How far off a sighting may be and still belong to it.
double InterferenceLog::Source::reach() const { return 0.006 + 3 * std::sqrt(variance); }

void InterferenceLog::add(const Sighting& sighting, int64_t now)
{
    std::erase_if(d_sources, [&](const Source& old) {
        const bool is_settled = old.sightings >= min_sightings;
        return now - old.last_seen > (is_settled ? memory_samples : period_samples);
    });
    const auto source = std::find_if(d_sources.begin(), d_sources.end(), [&](const Source& known) {
        return std::abs(known.frequency - sighting.frequency) < known.reach() + 2 * sighting.spread;
    });
    if (source == d_sources.end() && d_sources.size() == max_sources)
        return;
    Source& seen =
        source != d_sources.end()
            ? *source
            : d_sources.emplace_back(Source{ .frequency = sighting.frequency, .first_seen = now });
    // What a tracker leaves of a carrier says nothing about it.
    if (sighting.power < seen.power / 10 && now - seen.last_seen < min_samples_seen)
        return;
    seen.sightings++;
    const bool is_carrier = sighting.spread == 0;
    const auto gap = static_cast<double>(std::min(now - seen.last_seen, min_samples_seen));
    const double weight = std::max(1 / seen.sightings, gap / averaged_samples);
    const double miss = sighting.frequency - seen.frequency;
    seen.carrier_share += weight * ((is_carrier ? 1 : 0) - seen.carrier_share);
    seen.frequency += is_carrier && seen.carrier_share > 0.5 ? miss : weight * miss;
    seen.variance += weight * (miss * miss + sighting.spread * sighting.spread - seen.variance);
    seen.power += weight * (sighting.power - seen.power);
    seen.last_seen = now;
}

void InterferenceLog::add_impulses(size_t count, int64_t now)
{
    const int64_t number = now / period_samples;
    Period& period = d_periods[static_cast<size_t>(number) % d_periods.size()];
    period = { number, (period.number == number ? period.impulses : 0) + count };
}

InterferenceReport InterferenceLog::report(int64_t now, double sample_rate_hz) const
{
    InterferenceReport report{ .signal_dbfs = d_signal_dbfs };
    for (const Source& source : d_sources)
        if (now - source.last_seen <= memory_samples && source.sightings >= min_sightings &&
            source.last_seen - source.first_seen >= min_samples_seen)
            report.interferers.push_back(
                { .offset_hz = source.frequency * sample_rate_hz,
                  .width_hz = source.carrier_share > 0.5
                                  ? 0
                                  : 4 * std::sqrt(source.variance) * sample_rate_hz,
                  .level_dbfs = 10 * std::log10(source.power) });
    std::sort(report.interferers.begin(), report.interferers.end(),
              [](const auto& a, const auto& b) { return a.level_dbfs > b.level_dbfs; });

    const int64_t oldest = std::max<int64_t>(now / period_samples + 1 - std::ssize(d_periods), 0);
    size_t impulses = 0;
    for (const Period& period : d_periods)
        impulses += period.number >= oldest ? period.impulses : 0;
    if (impulses >= min_impulses)
        report.impulses_per_s = static_cast<double>(impulses) * sample_rate_hz /
                                static_cast<double>(now - oldest * period_samples);
    return report;
}

} // namespace gr::hamnet70::phy
