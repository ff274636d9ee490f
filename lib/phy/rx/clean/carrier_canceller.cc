// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/carrier_canceller.h"

#include "phy/dsp/vector_maths.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr int64_t look_samples = 512;
constexpr int64_t block_samples = CarrierTrack::block_samples;
constexpr size_t fade_samples = 128;
/// Two tracks that are closer than this, in cycles a sample, would fight over one carrier.
constexpr double min_spacing = 1.5 / look_samples;
/// Among echoes, chance raises peaks on our own signal. So what holds less than these shares of all
/// else is believed only if it outlasts one spectrum's samples.
constexpr double strong_carrier = 0.35;
constexpr double strong_hump = 0.7;
/// Above this share it may wander by so many cycles a sample; a weaker one must hold still.
constexpr double wandering_hump = 0.3;
constexpr double same_hump = 0.03;

} // namespace

CarrierCanceller::CarrierCanceller(double sample_rate_hz)
    : d_sample_rate_hz(sample_rate_hz), d_fft(look_samples), d_window(look_samples)
{
}

SampleView CarrierCanceller::process(SampleView samples)
{
    d_window.forget_before(d_released - look_samples);
    d_window.append(samples);
    while (!d_carriers.empty() && d_cancelled + block_samples <= d_window.end()) {
        cancel_block();
        release(); // block by block, as it decides how the next carrier can be given up
    }
    if (d_carriers.empty())
        d_cancelled = d_window.end();
    release();

    const SampleView settled(d_window.at(d_returned), d_window.at(d_released));
    d_returned = d_released;
    if (d_fading.empty())
        return settled;
    d_faded.assign(settled.begin(), settled.end());
    const auto count = std::min(std::ssize(d_fading), std::ssize(settled));
    add_scaled(SampleView(d_fading).first(count), 1, d_faded.data());
    d_fading.erase(d_fading.begin(), d_fading.begin() + count);
    return d_faded;
}

void CarrierCanceller::release() { d_released = std::max(d_released, d_cancelled - d_lookahead); }

void CarrierCanceller::cancel_block()
{
    Sample* block = d_window.at(d_cancelled);
    for (CarrierTrack& carrier : d_carriers)
        carrier.subtract(block);
    for (auto carrier = d_carriers.begin(); carrier != d_carriers.end();) {
        // Two that have met could cancel each other for ever, so the younger one goes.
        const bool has_met =
            std::any_of(d_carriers.begin(), carrier, [&](const CarrierTrack& older) {
                return std::abs(older.frequency() - carrier->frequency()) < min_spacing / 4;
            });
        if (carrier->check({ block, block_samples }) && !has_met) {
            ++carrier;
            continue;
        }
        give_up(*carrier);
        carrier = d_carriers.erase(carrier);
    }
    for (CarrierTrack& carrier : d_carriers)
        carrier.advance(block);
    d_cancelled += block_samples;
}

float CarrierCanceller::latest_power() const
{
    constexpr int64_t count = 2 * block_samples;
    return mean_power({ d_window.at(d_window.end() - count), count });
}

std::optional<Hump> CarrierCanceller::look()
{
    while (true) {
        const auto hump =
            find_hump(d_fft.analyse(d_window.at(d_window.end() - look_samples)), d_sample_rate_hz);
        if (!hump) {
            d_suspect.reset();
            return std::nullopt;
        }
        const double tolerance = hump->share > wandering_hump ? same_hump : min_spacing;
        if (!d_suspect || std::abs(hump->centre - d_suspect->centre) > tolerance)
            d_suspect = { .since = d_window.end() };
        d_suspect->centre = hump->centre;
        const int64_t seen = d_window.end() - d_suspect->since;
        const bool has_lasted = seen >= look_samples;
        if (hump->is_sharp && adopt(hump->peak, has_lasted))
            continue;
        // A burst's ramp can pass for a strong hump once, but not in two looks running.
        return has_lasted || (seen > 0 && hump->share > strong_hump) ? hump : std::nullopt;
    }
}

bool CarrierCanceller::adopt(double frequency, bool has_lasted)
{
    const auto is_near = [&](const CarrierTrack& other) {
        return std::abs(other.frequency() - frequency) < min_spacing;
    };
    if (d_carriers.size() == max_carriers ||
        std::any_of(d_carriers.begin(), d_carriers.end(), is_near))
        return false;
    const int64_t first = d_window.end() - look_samples;
    const auto fit =
        CarrierTrack::fit({ d_window.at(first), look_samples }, frequency, d_sample_rate_hz);
    if (!fit || !(has_lasted || fit->share > strong_carrier))
        return false;

    // Also from what has gone out, so that the next look sees what else there is.
    const int64_t onset = first + static_cast<int64_t>(fit->onset);
    Samples tone(d_window.end() - onset);
    fit->track.predict(-std::ssize(tone), tone);
    add_scaled(tone, -1, d_window.at(onset));
    if (onset < d_released)
        fade(fit->track, 1);
    d_keyed |= onset > std::max<int64_t>(first, 0) + block_samples;
    d_carriers.push_back(fit->track);
    return true;
}

/// Puts back what was subtracted in vain.
void CarrierCanceller::give_up(const CarrierTrack& carrier)
{
    d_keyed = true;
    Samples tone(d_cancelled + block_samples - d_released);
    carrier.predict(d_released - d_cancelled, tone);
    Sample* held = d_window.at(d_released);

    size_t end = tone.size() - 1;
    double gain = 0;
    double best_gain = 0;
    for (size_t i = tone.size(); i-- > 0;) {
        gain += std::norm(held[i]) - std::norm(held[i] + tone[i]);
        if (gain > best_gain) {
            best_gain = gain;
            end = i;
        }
    }
    const SampleView surplus = SampleView(tone).subspan(end);
    const float before = mean_power({ held + end - 2 * block_samples, 2 * block_samples });
    add_scaled(surplus, 1, held + end);
    if (mean_power({ held + end, surplus.size() }) < 0.5 * carrier.power() + before)
        return;
    // It is still there, so it has begun to be modulated.
    add_scaled(SampleView(tone).first(end), 1, held);
    fade(carrier, -1);
}

/// Smooths the step that beginning or ceasing to subtract a carrier makes, which would splatter.
void CarrierCanceller::fade(const CarrierTrack& carrier, float sign)
{
    std::array<Sample, fade_samples> tone;
    carrier.predict(d_released - d_cancelled, tone);
    const auto first = static_cast<size_t>(d_released - d_returned);
    d_fading.resize(first + fade_samples);
    for (size_t i = 0; i < fade_samples; i++) {
        const float angle = std::numbers::pi_v<float> * static_cast<float>(i) / fade_samples;
        d_fading[first + i] += sign * (1 + std::cos(angle)) / 2 * tone[i];
    }
}

} // namespace gr::hamnet70::phy
