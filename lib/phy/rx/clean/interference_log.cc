// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/interference_log.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::phy {
namespace {

constexpr double period_s = 0.25;
constexpr size_t max_sources = 16;
/// A signal must last this long, and through several spectra that share no samples.
constexpr double least_seen_s = 0.02;
constexpr int64_t least_samples_seen = 4000;
constexpr double min_sightings = 4;
constexpr size_t min_impulses = 5;
/// The means follow about so long a stretch, which spans a speaker's pauses.
constexpr double averaged_s = 1;

} // namespace

InterferenceLog::InterferenceLog(double sample_rate_hz)
    : d_sample_rate_hz(sample_rate_hz),
      d_period_samples(
          std::max<int64_t>(std::llround(period_s * sample_rate_hz), least_samples_seen)),
      d_least_samples(
          std::max<int64_t>(std::llround(least_seen_s * sample_rate_hz), least_samples_seen))
{
}

/// How far off a sighting may be and still belong to it.
double InterferenceLog::Source::reach() const { return 0.006 + 3 * std::sqrt(variance); }

void InterferenceLog::add(const Sighting& sighting, int64_t now)
{
    std::erase_if(d_sources, [&](const Source& old) {
        const bool is_settled = old.sightings >= min_sightings;
        return now - old.last_seen > (is_settled ? memory_samples() : d_period_samples);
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
    if (sighting.power < seen.power / 10 && now - seen.last_seen < d_least_samples)
        return;
    seen.sightings++;
    const bool is_carrier = sighting.spread == 0;
    const auto gap = static_cast<double>(std::min(now - seen.last_seen, d_least_samples));
    const double weight =
        std::max(1 / seen.sightings, std::min(gap / (averaged_s * d_sample_rate_hz), 0.25));
    const double miss = sighting.frequency - seen.frequency;
    seen.carrier_share += weight * ((is_carrier ? 1 : 0) - seen.carrier_share);
    seen.frequency += is_carrier && seen.carrier_share > 0.5 ? miss : weight * miss;
    seen.variance += weight * (miss * miss + sighting.spread * sighting.spread - seen.variance);
    seen.power += weight * (sighting.power - seen.power);
    seen.last_seen = now;
}

void InterferenceLog::add_impulses(size_t count, int64_t now)
{
    const int64_t number = now / d_period_samples;
    Period& period = d_periods[static_cast<size_t>(number) % d_periods.size()];
    period = { number, (period.number == number ? period.impulses : 0) + count };
}

InterferenceReport InterferenceLog::report(int64_t now) const
{
    InterferenceReport report{ .signal_dbfs = d_signal_dbfs };
    for (const Source& source : d_sources)
        if (now - source.last_seen <= memory_samples() && source.sightings >= min_sightings &&
            source.last_seen - source.first_seen >= d_least_samples)
            report.interferers.push_back(
                { .offset_hz = source.frequency * d_sample_rate_hz,
                  .width_hz = source.carrier_share > 0.5
                                  ? 0
                                  : 4 * std::sqrt(source.variance) * d_sample_rate_hz,
                  .level_dbfs = 10 * std::log10(source.power) });
    std::sort(report.interferers.begin(), report.interferers.end(),
              [](const auto& a, const auto& b) { return a.level_dbfs > b.level_dbfs; });

    const int64_t oldest = std::max<int64_t>(now / d_period_samples + 1 - std::ssize(d_periods), 0);
    size_t impulses = 0;
    for (const Period& period : d_periods)
        impulses += period.number >= oldest ? period.impulses : 0;
    if (impulses >= min_impulses)
        report.impulses_per_s = static_cast<double>(impulses) * d_sample_rate_hz /
                                static_cast<double>(now - oldest * d_period_samples);
    return report;
}

} // namespace gr::hamnet70::phy
