// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/band_survey.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace gr::hamnet70::search {
namespace {

constexpr double min_bins_per_channel = 16;
constexpr double max_size = 65536;

/// One bin of noise passes 2.5 times its mean with a chance of 8 %, and one of a signal at the
/// receiver's limit (Es/N0 5 dB) with 55 %. Half a channel's bins tell the two apart, and a
/// carrier, however strong, lifts only four.
constexpr float glance_threshold = 2.5F;
/// The shortest burst fills half of an inspection, which halves its share of the power.
constexpr float inspection_threshold = 1.6F;
constexpr float min_contrast = 0.25F;

/// Levels change slowly, so after the start few glances need to feed the statistics.
constexpr uint64_t early_glances = 256;
constexpr uint64_t glances_per_measurement = 32;

template <typename Value>
Value median_of(std::vector<Value> values)
{
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

double ratio_db(double power, double noise)
{
    constexpr double max_ratio = 1e10; // synthetic recordings have no noise
    return 10 * std::log10(power < noise * max_ratio ? power / noise : max_ratio);
}

} // namespace

BandSurvey::BandSurvey(double sample_rate_hz, double symbol_rate_hz)
    : d_symbol_rate_hz(symbol_rate_hz),
      d_size(static_cast<long>(quick_fft_size(
          std::min(min_bins_per_channel * sample_rate_hz / symbol_rate_hz, max_size)))),
      d_bin_hz(sample_rate_hz / static_cast<double>(d_size)),
      d_half_width(bins(0.45)),
      d_periodogram(d_size),
      d_block(d_size),

      d_power_sum(d_size)
{
}

long BandSurvey::bins(double symbol_rates) const
{
    return std::max(1L, std::lround(symbol_rates * d_symbol_rate_hz / d_bin_hz));
}

bool BandSurvey::glance(const SampleHistory& history, int64_t at)
{
    d_glanced = history.copy(at, d_block) ? d_periodogram.measure(d_block) : d_glanced.first(0);
    if (d_glanced.empty())
        return false;
    if (d_glances++ < early_glances || d_glances % glances_per_measurement == 0)
        update_statistics();
    return true;
}

bool BandSurvey::is_lively(double offset_hz) const
{
    const long centre = wrap(std::lround(offset_hz / d_bin_hz) + centre_bin());
    long count = 0;
    for (long bin = centre - d_half_width; bin <= centre + d_half_width; bin++)
        count += d_glanced[wrap(bin)] > glance_threshold * d_noise ? 1 : 0;
    return count > d_half_width;
}

bool BandSurvey::is_lively_anywhere() const
{
    return !centres_with(d_half_width + 1, d_glanced, glance_threshold * d_noise).empty();
}

/// The bins around which at least so many of a channel's bins are above that power.
std::vector<long>
BandSurvey::centres_with(long count, std::span<const float> power, float above) const
{
    const auto mark = [&](long bin) { return static_cast<long>(power[wrap(bin)] > above); };
    long marked = 0;
    for (long bin = -d_half_width; bin <= d_half_width; bin++)
        marked += mark(bin);
    std::vector<long> centres;
    for (long bin = 0; bin < d_size; bin++) {
        if (marked >= count)
            centres.push_back(bin);
        marked += mark(bin + d_half_width + 1) - mark(bin - d_half_width);
    }
    return centres;
}

void BandSurvey::update_statistics()
{
    // Most bins hold noise, whose median is ln 2 of its mean. A change of gain is followed at once.
    constexpr long enough_bins = 64;
    std::vector<float> some;
    for (long bin = 0; bin < d_size; bin += std::max(1L, d_size / enough_bins))
        some.push_back(d_glanced[bin]);
    const float noise = median_of(std::move(some)) / std::numbers::ln2_v<float>;
    const bool steady = noise < 4 * d_noise && d_noise < 4 * noise;
    d_noise = steady ? d_noise + (noise - d_noise) / 8 : noise;

    d_measured_blocks++;
    for (long bin = 0; bin < d_size; bin++)
        d_power_sum[bin] += d_glanced[bin];
    for (const phy::Sample sample : d_block) {
        d_energy += std::norm(sample);
        const float extent = std::max(std::abs(sample.real()), std::abs(sample.imag()));
        if (0.99F * extent > d_peak)
            d_at_peak = 0;
        d_peak = std::max(d_peak, extent);
        d_at_peak += extent >= 0.99F * d_peak ? 1 : 0;
    }
}

/// How well a flat top with a drop on both sides fits there. Bins count as no higher than the top,
/// so that carriers and neighbours do not pull.
BandSurvey::Fit BandSurvey::fit_shape(std::span<const float> power, long bin) const
{
    std::vector<float> inside;
    for (long step = -d_half_width; step <= d_half_width; step++)
        inside.push_back(power[wrap(bin + step)]);
    const float level = median_of(inside);
    const auto filled = [&](long from, long to) {
        float sum = 0;
        for (long step = from; step <= to; step++)
            sum += std::min(power[wrap(bin + step)], level);
        return sum / level / static_cast<float>(to - from + 1);
    };
    const long near = d_half_width + 1;
    const long far = std::max(near, bins(0.75));
    const float outside = std::max(filled(near, far), filled(-far, -near));
    return { bin, level, filled(-d_half_width, d_half_width) - outside };
}

double BandSurvey::width_of(std::span<const float> power, const Fit& fit, float noise) const
{
    const long reach = std::min(bins(0.75), d_size / 2 - 1);
    const auto at = [&](long step) { return power[wrap(fit.bin + step)]; };
    const float half = (noise + (at(-1) + at(0) + at(1)) / 3) / 2;
    long count = 0;
    for (long step = -reach; step <= reach; step++)
        count += at(step) > half ? 1 : 0;
    return static_cast<double>(count) * d_bin_hz;
}

/// Our flat top has a third of its power in its strongest third. The noise does not count.
template <typename Powers>
bool BandSurvey::is_narrow(const Powers& power, long bin, double noise) const
{
    std::vector<double> inside;
    for (long step = -d_half_width; step <= d_half_width; step++)
        inside.push_back(std::max(0.0, power[wrap(bin + step)] - noise));
    std::sort(inside.begin(), inside.end(), std::greater());
    const auto third = inside.begin() + std::ssize(inside) / 3;
    return std::accumulate(inside.begin(), third, 0.0) >
           3 * std::accumulate(third, inside.end(), 0.0);
}

std::vector<Sighting> BandSurvey::inspect(const SampleHistory& history, int64_t around)
{
    const long reach = std::lround(inspected_symbols / 2 * d_bin_hz / d_symbol_rate_hz * d_size);
    std::vector<float> power(d_size);
    float blocks = 0;
    for (int64_t at = around - reach; at + d_size <= around + reach; at += d_size / 2) {
        const auto block =
            history.copy(at, d_block) ? d_periodogram.measure(d_block) : std::span<const float>();
        std::transform(block.begin(), block.end(), power.begin(), power.begin(), std::plus());
        blocks += block.empty() ? 0 : 1;
    }

    const long most_bins = (3 * d_half_width + 1) / 2;
    std::vector<Fit> fits;
    for (const long bin : centres_with(most_bins, power, inspection_threshold * d_noise * blocks))
        fits.push_back(fit_shape(power, bin));
    std::sort(fits.begin(), fits.end(), [](Fit a, Fit b) { return a.contrast > b.contrast; });

    std::vector<Sighting> found;
    for (const Fit& fit : fits) {
        const auto overlaps = [&](const Sighting& better) {
            return std::abs(better.offset_hz - offset_of(fit.bin)) < d_symbol_rate_hz;
        };
        if (fit.contrast > min_contrast && std::none_of(found.begin(), found.end(), overlaps))
            found.push_back({ offset_of(fit.bin), ratio_db(fit.level, d_noise * blocks),
                              is_narrow(power, fit.bin, d_noise * blocks),
                              width_of(power, fit, d_noise * blocks) });
    }
    std::sort(found.begin(), found.end(),
              [](Sighting a, Sighting b) { return a.above_noise_db > b.above_noise_db; });
    return found;
}

LevelReport BandSurvey::level() const
{
    const auto samples = static_cast<double>(std::max<uint64_t>(d_measured_blocks * d_size, 1));
    return { std::sqrt(d_energy / samples), d_peak, d_peak > 0.9F ? d_at_peak / samples : 0 };
}

std::optional<Sighting> BandSurvey::strongest_outside(double channel_hz) const
{
    return strongest(channel_hz, false);
}

std::optional<Sighting> BandSurvey::strongest_inside(double channel_hz) const
{
    return strongest(channel_hz, true);
}

std::optional<Sighting> BandSurvey::strongest(double channel_hz, bool inside) const
{
    constexpr double min_ratio = 10;
    constexpr long dc_spike_bins = 2;
    const double noise = median_of(d_power_sum);
    std::optional<long> best;
    for (long bin = 0; bin < d_size; bin++) {
        if ((std::abs(offset_of(bin) - channel_hz) <= 0.8 * d_symbol_rate_hz) == inside &&
            std::abs(bin - centre_bin()) > dc_spike_bins &&
            d_power_sum[bin] > (best ? d_power_sum[*best] : min_ratio * noise))
            best = bin;
    }
    if (!best)
        return std::nullopt;
    // It may be the skirt of a peak at the centre.
    for (const long step : { -1, 1 })
        while (std::abs(*best + step - centre_bin()) <= dc_spike_bins &&
               d_power_sum[wrap(*best + step)] > d_power_sum[*best])
            best = wrap(*best + step);
    return Sighting{ offset_of(*best), ratio_db(d_power_sum[*best], noise),
                     is_narrow(d_power_sum, *best, noise) };
}

} // namespace gr::hamnet70::search
