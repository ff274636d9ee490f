// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/interferer.h"

#include "common/require.h"
#include "phy/dsp/filter_design.h"

#include <algorithm>
#include <numbers>

namespace gr::hamnet70::sim {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double impulse_band_hz = 400e3;

template <typename Random>
double between(Random& random, double low, double high)
{
    return std::uniform_real_distribution(low, high)(random);
}

/// Moves the phase on, and returns the sample for it.
phy::Sample turn(double& phase, double cycles, double amplitude)
{
    phase += two_pi * cycles;
    if (std::abs(phase) > two_pi)
        phase = std::remainder(phase, two_pi);
    return std::polar(static_cast<float>(amplitude), static_cast<float>(phase));
}

} // namespace

void InterferenceConfig::check(double sample_rate_hz) const
{
    const double edge_hz = sample_rate_hz / 2;
    require_range("the number of carriers", static_cast<double>(carriers.size()), 0, max_signals);
    require_range("the number of FM signals", static_cast<double>(voices.size()), 0, max_signals);
    for (const Carrier& carrier : carriers) {
        require_range("a carrier's offset", carrier.offset_hz, -edge_hz, edge_hz);
        require_range("a carrier's level", carrier.level_db, -100, 100);
        require_range("a carrier's drift", carrier.drift_hz_per_s, -1e6, 1e6);
    }
    for (const Voice& voice : voices) {
        require_range("an FM signal's offset", voice.offset_hz, -edge_hz, edge_hz);
        require_range("an FM signal's level", voice.level_db, -100, 100);
        require_range("an FM signal's deviation", voice.deviation_hz, 0, 1e5);
    }
    require_range("the number of DMR stations", static_cast<double>(dmr_stations.size()), 0,
                  max_signals);
    for (const Dmr& station : dmr_stations) {
        require_range("a DMR station's offset", station.offset_hz, -edge_hz, edge_hz);
        require_range("a DMR station's level", station.level_db, -100, 100);
        if (station.slots != 1 && station.slots != 2)
            throw std::invalid_argument("a DMR station's time slots must be 1 or 2");
        FadingConfig{ station.doppler_hz }.check(sample_rate_hz);
    }
    require_range("impulses a second", impulses.per_s, 0, sample_rate_hz / 4);
    require_range("the impulses' level", impulses.level_db, -100, 100);
}

Interferer::Interferer(double sample_rate_hz, double signal_rms, uint32_t seed)
    : d_sample_rate_hz(sample_rate_hz), d_signal_rms(signal_rms), d_random(seed)
{
}

void Interferer::configure(const InterferenceConfig& config)
{
    config.check(d_sample_rate_hz);
    d_config = config;
    while (d_oscillators.size() < config.carriers.size())
        d_oscillators.push_back({ .phase = between(d_random, 0, two_pi) });
    d_oscillators.resize(config.carriers.size());
    while (d_speakers.size() < config.voices.size())
        d_speakers.push_back({ .random = std::minstd_rand(d_random()) });
    d_speakers.resize(config.voices.size());
    while (d_dmr_stations.size() < config.dmr_stations.size())
        d_dmr_stations.push_back({ std::minstd_rand(d_random()),
                                   Fader(d_sample_rate_hz, static_cast<uint32_t>(d_random())) });
    d_dmr_stations.erase(d_dmr_stations.begin() + std::ssize(config.dmr_stations),
                         d_dmr_stations.end());
    draw_next_impulse();
}

double Interferer::amplitude(double level_db) const
{
    return d_signal_rms * std::pow(10, level_db / 20);
}

void Interferer::add_to(std::span<phy::Sample> samples)
{
    const double step_s = 1 / d_sample_rate_hz;
    for (size_t i = 0; i < d_oscillators.size(); i++) {
        const InterferenceConfig::Carrier& carrier = d_config.carriers[i];
        const double size = amplitude(carrier.level_db);
        auto& [phase, age_s] = d_oscillators[i];
        for (phy::Sample& sample : samples) {
            sample +=
                turn(phase, (carrier.offset_hz + carrier.drift_hz_per_s * age_s) * step_s, size);
            age_s += step_s;
        }
    }
    for (size_t i = 0; i < d_speakers.size(); i++) {
        const InterferenceConfig::Voice& voice = d_config.voices[i];
        const double size = amplitude(voice.level_db);
        Speaker& speaker = d_speakers[i];
        for (phy::Sample& sample : samples) {
            const double hz = voice.offset_hz + voice.deviation_hz * speaker.next_sound(step_s);
            sample += turn(speaker.phase, hz * step_s, size);
        }
    }
    for (size_t i = 0; i < d_dmr_stations.size(); i++)
        add_dmr(d_config.dmr_stations[i], d_dmr_stations[i], samples);
    add_impulses(samples);
}

void Interferer::add_dmr(const InterferenceConfig::Dmr& config,
                         DmrStation& station,
                         std::span<phy::Sample> samples)
{
    constexpr double frame_s = 0.06;
    constexpr double burst_s = 0.0275;
    constexpr double ramp_s = 0.001;
    const double step_s = 1 / d_sample_rate_hz;
    const double size = amplitude(config.level_db);
    d_one_station.resize(samples.size());
    for (size_t i = 0; i < samples.size(); i++) {
        double envelope = 1;
        if (config.slots == 1) {
            const double time_s =
                std::fmod(static_cast<double>(station.position + i) * step_s, frame_s);
            const double rise =
                std::clamp(std::min(time_s, burst_s + ramp_s - time_s) / ramp_s, 0.0, 1.0);
            envelope = rise * rise * (3 - 2 * rise);
        }
        const double hz = config.offset_hz + station.next_deviation_hz(step_s);
        d_one_station[i] = turn(station.phase, hz * step_s, size * envelope);
    }
    station.fader.apply({ config.doppler_hz }, station.position, d_one_station);
    station.position += samples.size();
    for (size_t i = 0; i < samples.size(); i++)
        samples[i] += d_one_station[i];
}

/// Symbols of 648 and 1944 Hz each way, under a root raised cosine with a roll-off of 0.2.
double Interferer::DmrStation::next_deviation_hz(double step_s)
{
    constexpr double baud = 4800;
    constexpr size_t phases = 256;
    static const auto pulse = phy::root_raised_cosine(phases, 4, 0.2F);
    for (symbol_time += baud * step_s; symbol_time >= 1; symbol_time--) {
        std::shift_left(symbols.begin(), symbols.end(), 1);
        symbols.back() = static_cast<float>(random() >> 8 & 3) * 2 - 3;
    }
    const auto offset = static_cast<size_t>(symbol_time * phases);
    float sum = 0;
    for (size_t age = 0; age < symbols.size(); age++)
        sum += symbols[symbols.size() - 1 - age] * pulse[age * phases + offset];
    return 648 * sum;
}

double Interferer::Speaker::next_sound(double step_s)
{
    if (spoken_s >= syllable_s) {
        spoken_s = 0;
        syllable_s = between(random, 0.08, 0.3);
        loudness = between(random, 0, 1) < 0.2 ? 0 : between(random, 0.6, 1);
        pitch_hz = between(random, 100, 220);
        low_formant = std::round(between(random, 350, 900) / pitch_hz);
        high_formant = std::round(between(random, 1000, 2400) / pitch_hz);
    }
    spoken_s += step_s;
    const double progress = spoken_s / syllable_s;
    pitch_phase += two_pi * pitch_hz * (1.05 - 0.1 * progress) * step_s;
    pitch_phase -= pitch_phase > two_pi ? two_pi : 0;
    const auto harmonic = [&](double n) { return std::sin(static_cast<float>(n * pitch_phase)); };
    const double envelope = std::min({ 6 * progress, 1.0, 6 * (1 - progress) });
    return loudness * envelope *
           (0.5 * harmonic(low_formant) + 0.2 * harmonic(low_formant + 1) +
            0.3 * harmonic(high_formant));
}

void Interferer::add_impulses(std::span<phy::Sample> samples)
{
    if (d_config.impulses.per_s == 0)
        return;
    const double size = amplitude(d_config.impulses.level_db) * d_sample_rate_hz / impulse_band_hz;
    while (d_until_impulse < samples.size()) {
        samples[d_until_impulse] += phy::Sample(std::polar(size, between(d_random, 0, two_pi)));
        samples = samples.subspan(d_until_impulse + 1);
        draw_next_impulse();
    }
    d_until_impulse -= samples.size();
}

void Interferer::draw_next_impulse()
{
    if (d_config.impulses.per_s == 0)
        return;
    const double samples =
        std::exponential_distribution(d_config.impulses.per_s)(d_random) * d_sample_rate_hz;
    d_until_impulse = static_cast<size_t>(std::min(samples, 1e18));
}

} // namespace gr::hamnet70::sim
