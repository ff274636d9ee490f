// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/air/air_settings.h"

namespace gr::hamnet70::io {
namespace {

using Type = AirMessage::Type;

template <typename Signal>
std::vector<Signal> unpack_signals(const phy::Samples& samples)
{
    std::vector<Signal> signals;
    for (size_t i = 0; i + 1 < samples.size(); i += 2)
        signals.push_back({ samples[i].real(), samples[i].imag(), samples[i + 1].real() });
    return signals;
}

auto unpack_dmr_stations(const phy::Samples& samples)
{
    auto stations = unpack_signals<sim::InterferenceConfig::Dmr>(samples);
    for (size_t i = 0; i < stations.size(); i++)
        stations[i].doppler_hz = samples[2 * i + 1].imag();
    return stations;
}

} // namespace

phy::Samples pack_air_setting(Type type, const sim::AirConditions& conditions)
{
    phy::Samples samples;
    const auto add = [&](double first, double second, double third, double fourth = 0) {
        samples.emplace_back(first, second);
        samples.emplace_back(third, fourth);
    };
    const auto& [carriers, voices, impulses, dmr_stations] = conditions.interference;
    if (type == Type::set_carriers)
        for (const auto& carrier : carriers)
            add(carrier.offset_hz, carrier.level_db, carrier.drift_hz_per_s);
    if (type == Type::set_voices)
        for (const auto& voice : voices)
            add(voice.offset_hz, voice.level_db, voice.deviation_hz);
    if (type == Type::set_impulses)
        add(impulses.per_s, impulses.level_db, 0);
    if (type == Type::set_fading)
        add(conditions.fading.doppler_hz, conditions.fading.direct_db, 0);
    if (type == Type::set_stalls)
        add(conditions.stalls.per_s, conditions.stalls.mean_s, 0);
    if (type == Type::set_dmr_stations)
        for (const auto& station : dmr_stations)
            add(station.offset_hz, station.level_db, station.slots, station.doppler_hz);
    if (type == Type::set_terrain)
        add(static_cast<int>(conditions.multipath.terrain), conditions.multipath.km_per_h, 0);
    return samples;
}

bool unpack_air_setting(const AirMessage& message, sim::AirConditions& conditions)
{
    using Config = sim::InterferenceConfig;
    const phy::Samples& samples = message.samples;
    if (message.type == Type::set_esn0)
        conditions.esn0_db = message.value;
    else if (message.type == Type::set_cfo)
        conditions.cfo_hz = message.value;
    else if (message.type == Type::set_loss)
        conditions.loss_db = message.value;
    else if (message.type == Type::set_carriers && samples.size() % 2 == 0)
        conditions.interference.carriers = unpack_signals<Config::Carrier>(samples);
    else if (message.type == Type::set_voices && samples.size() % 2 == 0)
        conditions.interference.voices = unpack_signals<Config::Voice>(samples);
    else if (message.type == Type::set_impulses && samples.size() == 2)
        conditions.interference.impulses = { samples[0].real(), samples[0].imag() };
    else if (message.type == Type::set_fading && samples.size() == 2)
        conditions.fading = { samples[0].real(), samples[0].imag() };
    else if (message.type == Type::set_stalls && samples.size() == 2)
        conditions.stalls = { samples[0].real(), samples[0].imag() };
    else if (message.type == Type::set_dmr_stations && samples.size() % 2 == 0)
        conditions.interference.dmr_stations = unpack_dmr_stations(samples);
    else if (message.type == Type::set_terrain && samples.size() == 2 && samples[0].real() >= 0 &&
             samples[0].real() < sim::terrain_names.size())
        conditions.multipath = { static_cast<sim::Terrain>(static_cast<int>(samples[0].real())),
                                 samples[0].imag() };
    else
        return false;
    return true;
}

} // namespace gr::hamnet70::io
