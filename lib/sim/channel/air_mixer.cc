// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/air_mixer.h"

#include "common/require.h"
#include "phy/tx/transmitter.h"

#include <algorithm>
#include <numbers>

namespace gr::hamnet70::sim {
namespace {

// Noise is the sum of two randomly placed windows of this table, which costs a fraction of
// drawing Gaussian samples and still gives 2^32 different stretches.
constexpr size_t noise_table_samples = size_t{ 1 } << 16;
constexpr size_t noise_window_samples = 512;

phy::Samples unit_noise(std::mt19937& random)
{
    std::normal_distribution<float> gaussian(0, std::sqrt(0.5F));
    phy::Samples table(noise_table_samples + noise_window_samples);
    for (phy::Sample& sample : table)
        sample = { gaussian(random), gaussian(random) };
    return table;
}

double amplitude_of(double gain_db) { return std::pow(10, gain_db / 20); }

} // namespace

void check_conditions(const AirConditions& conditions, double sample_rate_hz)
{
    require_range("esn0", conditions.esn0_db, -50, 300);
    require_range("cfo", conditions.cfo_hz, -sample_rate_hz / 2, sample_rate_hz / 2);
    require_range("loss", conditions.loss_db, 0, 300);
    conditions.interference.check(sample_rate_hz);
    conditions.fading.check(sample_rate_hz);
    conditions.stalls.check();
    conditions.multipath.check();
}

AirMixer::AirMixer(double symbol_rate_hz, const AirConditions& conditions, uint32_t seed)
    : d_sample_rate_hz(air_samples_per_symbol * symbol_rate_hz),
      d_random(seed),
      d_noise_table(unit_noise(d_random)),
      d_interferer(d_sample_rate_hz, phy::TransmitterConfig{}.amplitude, seed)
{
    require_range("symbol_rate", symbol_rate_hz, 1e3, 2e6);
    set_conditions(conditions);
}

void AirMixer::set_conditions(const AirConditions& conditions)
{
    check_conditions(conditions, d_sample_rate_hz);
    d_conditions = conditions;
    d_interferer.configure(conditions.interference);
}

void AirMixer::join(StationId id, const AirSeat& seat)
{
    const uint32_t place = d_random();
    d_stations.insert_or_assign(id, Station{ seat, Fader(d_sample_rate_hz, place), place });
}

void AirMixer::leave(StationId id) { d_stations.erase(id); }

bool AirMixer::append(StationId id, phy::SampleView samples)
{
    Burst& burst = d_stations.at(id).burst;
    if (burst.complete || burst.samples.size() + samples.size() > air_max_burst_samples)
        return false;
    burst.samples.insert(burst.samples.end(), samples.begin(), samples.end());
    burst.waited_out = false;
    return true;
}

void AirMixer::key_up(StationId id) { d_stations.at(id).burst.keyed = true; }

void AirMixer::finish(StationId id)
{
    Burst& burst = d_stations.at(id).burst;
    burst.keyed = burst.complete = true;
}

void AirMixer::cancel(StationId id)
{
    Burst& burst = d_stations.at(id).burst;
    if (!burst.keyed && burst.samples.empty())
        return;
    burst.samples.resize(burst.aired);
    finish(id);
}

bool AirMixer::busy() const
{
    return std::any_of(d_stations.begin(), d_stations.end(),
                       [](const auto& entry) { return entry.second.burst.keyed; });
}

size_t AirMixer::mixable(size_t wanted) const
{
    for (const auto& entry : d_stations) {
        const Burst& burst = entry.second.burst;
        if (burst.keyed && !burst.complete && !burst.waited_out)
            wanted = std::min(wanted, burst.samples.size() - burst.aired);
    }
    return wanted;
}

void AirMixer::stop_waiting()
{
    for (auto& entry : d_stations) {
        Burst& burst = entry.second.burst;
        burst.waited_out = burst.aired == burst.samples.size();
    }
}

void AirMixer::mix(size_t count, const Deliver& deliver)
{
    for (auto& entry : d_stations)
        radiate(entry.second, count);
    const double turns = d_conditions.cfo_hz / d_sample_rate_hz * static_cast<double>(count);
    d_carrier_phase = std::fmod(d_carrier_phase + 2 * std::numbers::pi * turns, //
                                2 * std::numbers::pi);

    d_position += count;
    d_interference.assign(count, {});
    d_interferer.add_to(d_interference);

    d_heard.resize(count);
    for (auto& [id, listener] : d_stations) {
        fill_with_background();
        if (listener.seat.hears_itself)
            add_signal(listener, 0);
        for (const auto& [sender_id, sender] : d_stations)
            if (sender_id != id && std::abs(sender.seat.position - listener.seat.position) <= 1)
                add_signal(sender, listener.radiated.size(), listener.seat.loss_db);

        Burst& burst = listener.burst;
        const bool ended = burst.complete && burst.aired == burst.samples.size();
        deliver(id, { .heard = d_heard, .aired = burst.aired, .burst_ended = ended });
        if (ended)
            burst = {};
    }
}

phy::SampleView AirMixer::overheard()
{
    fill_with_background();
    for (const auto& entry : d_stations)
        add_signal(entry.second, 0);
    return d_heard;
}

void AirMixer::radiate(Station& station, size_t count) const
{
    Burst& burst = station.burst;
    station.radiated.resize(burst.keyed ? std::min(count, burst.samples.size() - burst.aired) : 0);
    if (station.radiated.empty())
        return;
    auto carrier =
        std::polar(amplitude_of(-d_conditions.loss_db - station.seat.loss_db), d_carrier_phase);
    const auto step =
        std::polar(1.0, 2 * std::numbers::pi * d_conditions.cfo_hz / d_sample_rate_hz);
    for (phy::Sample& sample : station.radiated) {
        sample = burst.samples[burst.aired++] * phy::Sample(carrier);
        carrier *= step;
    }
    station.fader.apply(d_conditions.fading, d_position, station.radiated);
    if (!station.paths || station.paths->config() != d_conditions.multipath)
        station.paths.emplace(d_conditions.multipath, d_sample_rate_hz,
                              d_sample_rate_hz / air_samples_per_symbol, station.place);
    station.paths->apply(d_position, station.radiated);
}

void AirMixer::fill_with_background()
{
    // The noise fills the sample rate, of which a symbol's matched filter passes a quarter.
    const double rms = phy::TransmitterConfig{}.amplitude * std::sqrt(air_samples_per_symbol) *
                       amplitude_of(-d_conditions.esn0_db);
    const auto scale = static_cast<float>(rms / std::numbers::sqrt2);
    for (size_t start = 0; start < d_heard.size(); start += noise_window_samples) {
        const phy::Sample* first = &d_noise_table[d_random() % noise_table_samples];
        const phy::Sample* second = &d_noise_table[d_random() % noise_table_samples];
        const size_t count = std::min(noise_window_samples, d_heard.size() - start);
        for (size_t i = 0; i < count; i++)
            d_heard[start + i] = scale * (first[i] + second[i]) + d_interference[start + i];
    }
}

void AirMixer::add_signal(const Station& sender, size_t from, double loss_db)
{
    if (from >= sender.radiated.size())
        return;
    const auto gain = static_cast<float>(amplitude_of(-loss_db));
    for (size_t i = from; i < sender.radiated.size(); i++)
        d_heard[i] += gain * sender.radiated[i];
}

} // namespace gr::hamnet70::sim
