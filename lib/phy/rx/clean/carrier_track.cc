// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/carrier_track.h"

#include "phy/dsp/mixer.h"
#include "phy/dsp/vector_maths.h"

#include <algorithm>
#include <numbers>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double block = CarrierTrack::block_samples;
constexpr double block_middle = (block - 1) / 2;
/// Our signal fills half of the band, so a block has half as many independent samples.
constexpr double independent_samples = block / 2;

constexpr double memory_s = 0.32;
/// Errors are summed over about 8 and 64 blocks.
constexpr std::array trend_memories{ 1 - 1.0 / 8, 1 - 1.0 / 64 };
/// In variances of such a sum.
constexpr double significant_trend = 8;
/// The most that a block may count. A faster tracker would cost as much as a notch.
constexpr double max_gain = 0.25;
constexpr double ended_nats = 14;
constexpr double likely_drift_hz_per_s = 3e3;

Sample sum_of(SampleView samples)
{
    return std::accumulate(samples.begin(), samples.end(), Sample());
}

/// How fast a tone near zero turns, in radians a sample, by its phase in the two halves.
double turning_of(SampleView samples)
{
    const size_t half = samples.size() / 2;
    const std::complex<double> early = sum_of(samples.first(half));
    const std::complex<double> late = sum_of(samples.last(half));
    return std::arg(late * std::conj(early)) / static_cast<double>(samples.size() - half);
}

/// The start from which a constant explains the most.
size_t onset_of(SampleView samples)
{
    Sample sum;
    float best = 0;
    size_t onset = 0;
    for (size_t i = samples.size(); i-- > 0;) {
        sum += samples[i];
        const float explained = std::norm(sum) / static_cast<float>(samples.size() - i);
        if (explained > best) {
            best = explained;
            onset = i;
        }
    }
    return onset;
}

/// Whether the mean of each block is that of all, but for noise and other carriers.
bool is_steady(SampleView samples, Sample mean)
{
    const size_t blocks = samples.size() / CarrierTrack::block_samples;
    double wander = 0;
    double within = 0;
    for (size_t i = 1; i <= blocks; i++) {
        const SampleView part =
            samples.last(i * CarrierTrack::block_samples).first(CarrierTrack::block_samples);
        const Sample own = sum_of(part) / static_cast<float>(block);
        wander += std::norm(own - mean);
        within += mean_power(part) - std::norm(own);
    }
    const double tone = static_cast<double>(blocks) * std::norm(mean);
    return wander < std::min(0.03 * tone + 2 * within / independent_samples, tone);
}

} // namespace

std::optional<CarrierTrack::Fit>
CarrierTrack::fit(SampleView samples, double frequency, double sample_rate_hz)
{
    Samples still(samples.size());
    double radians = two_pi * frequency;
    size_t onset = samples.size() - min_samples;
    Mixer(-radians).mix(samples, still.data());
    for (int round = 0; round < 2; round++) {
        radians += turning_of(SampleView(still).subspan(onset));
        Mixer(-radians).mix(samples, still.data());
        onset = onset_of(still);
        if (samples.size() - onset < min_samples)
            return std::nullopt;
    }
    const SampleView tone = SampleView(still).subspan(onset);
    const auto length = static_cast<double>(tone.size());
    const Sample mean = sum_of(tone) / static_cast<float>(length);
    if (!is_steady(tone, mean))
        return std::nullopt;

    const double block_s = block / sample_rate_hz;
    const double likely_drift = std::min(two_pi * likely_drift_hz_per_s * block_s * block_s, 5e-3);
    CarrierTrack track;
    track.d_steady_growth = 1 + std::min(block_s / memory_s, 2e-3); // never under 500 blocks
    track.d_amplitude = std::abs(mean);
    track.d_phase = { std::arg(mean) +
                          radians * (static_cast<double>(samples.size()) + block_middle),
                      radians * block, 0 };
    const double blocks = length / block;
    const double noise = std::max(mean_power(tone) - track.power(), 1e-6 * track.power());
    track.d_amplitude_variance = noise / independent_samples / 2 / blocks;
    // A straight line through the phases, and an unknown drift, seen from the next block.
    const double at_middle = track.d_amplitude_variance / track.power();
    const double lever = (blocks + 1) / 2;
    const Vector slope{ lever, 1, 0 };
    const Vector curve{ lever * lever / 2 - blocks * blocks / 24, lever, 1 };
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            track.d_covariance[i][j] = 16 * at_middle / (blocks * blocks) * slope[i] * slope[j] +
                                       likely_drift * likely_drift * curve[i] * curve[j];
    track.d_covariance[0][0] += at_middle;
    return Fit{ track, onset, track.power() / noise };
}

double CarrierTrack::frequency() const { return d_phase[1] / block / two_pi; }

double CarrierTrack::phase_at(double blocks) const
{
    return d_phase[0] + blocks * (d_phase[1] + blocks * d_phase[2] / 2);
}

void CarrierTrack::predict(ptrdiff_t from, std::span<Sample> out) const
{
    for (size_t done = 0; done < out.size(); done += block_samples) {
        const double start =
            (static_cast<double>(from) + static_cast<double>(done) - block_middle) / block;
        const Sample step(std::polar(1.0, (phase_at(start + 1) - phase_at(start)) / block));
        Sample value(d_amplitude * std::polar(1.0, phase_at(start)));
        for (Sample& sample : out.subspan(done, std::min(block_samples, out.size() - done))) {
            sample = value;
            value = times(value, step);
        }
    }
}

void CarrierTrack::subtract(Sample* samples)
{
    predict(0, d_tone);
    add_scaled(d_tone, -1, samples);
}

bool CarrierTrack::check(SampleView residual)
{
    d_error = std::complex<double>(correlation(residual, d_tone.data())) / (block * d_amplitude);
    d_noise =
        std::max(mean_power(residual) - std::norm(d_error), 1e-6 * power()) / independent_samples;
    if (!(d_noise > 0 && d_noise < INFINITY)) { // a broken sample tells nothing
        d_error = 0;
        d_noise = 1e6 * power();
    }
    const double evidence = (std::norm(d_error) - std::norm(d_error + d_amplitude)) / d_noise;
    d_evidence_of_end = std::max(d_evidence_of_end + evidence, 0.0);
    return d_evidence_of_end < ended_nats && power() > 4 * d_amplitude_variance &&
           std::abs(frequency()) < 0.5;
}

/// The factor by which the variances grow.
double CarrierTrack::forgetting(std::complex<double> error)
{
    double surprise = 0;
    for (size_t i = 0; i < d_trends.size(); i++) {
        Trend& trend = d_trends[i];
        const double memory = trend_memories[i];
        trend.sum = memory * trend.sum + error / d_noise;
        trend.variance = memory * memory * trend.variance + 1 / d_noise;
        // A trend that takes long to show is answered gently, as it also takes long to fade.
        const double excess = std::norm(trend.sum) / trend.variance / significant_trend - 1;
        surprise = std::max(surprise, 4 * (1 - memory) * excess);
    }
    return std::min(d_steady_growth + surprise, 3.0);
}

void CarrierTrack::update_phase(double error, double variance, double growth)
{
    auto& p = d_covariance;
    growth = std::clamp(max_gain * variance / p[0][0], 1.0, growth);
    const Vector column{ growth * p[0][0], growth * p[0][1], growth * p[0][2] };
    const double total = column[0] + variance;
    for (size_t i = 0; i < 3; i++) {
        d_phase[i] += column[i] / total * error;
        for (size_t j = 0; j < 3; j++)
            p[i][j] = growth * p[i][j] - column[i] * column[j] / total;
    }
}

void CarrierTrack::advance(Sample* samples)
{
    const double growth = forgetting(d_error);
    const double phase_before = phase_at(0.5);
    update_phase(d_error.imag() / d_amplitude, d_noise / 2 / power(), growth);
    d_amplitude_variance *= std::clamp(max_gain * d_noise / 2 / d_amplitude_variance, 1.0, growth);
    const double gain = d_amplitude_variance / (d_amplitude_variance + d_noise / 2);
    const double swell = std::max(1 + gain * d_error.real() / d_amplitude, 0.1);
    d_amplitude *= swell;
    d_amplitude_variance *= 1 - gain;

    // The correction grows across the block. A step at its end would click.
    const Sample change((std::polar(swell, phase_at(0.5) - phase_before) - 1.0) / block);
    for (size_t i = 0; i < block_samples; i++)
        samples[i] -= times(change, d_tone[i]) * static_cast<float>(i + 1);

    const auto step = [](const Vector& v) {
        return Vector{ v[0] + v[1] + v[2] / 2, v[1] + v[2], v[2] };
    };
    d_phase = step(d_phase);
    d_phase[0] = std::remainder(d_phase[0], two_pi);
    const std::array rows{ step(d_covariance[0]), step(d_covariance[1]), step(d_covariance[2]) };
    for (size_t i = 0; i < 3; i++)
        d_covariance[i] = step({ rows[0][i], rows[1][i], rows[2][i] });
    // Rounding errors that are not symmetric would grow without limit.
    for (size_t i = 1; i < 3; i++)
        for (size_t j = 0; j < i; j++)
            d_covariance[i][j] = d_covariance[j][i];
}

} // namespace gr::hamnet70::phy
