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

} // namespace

phy::Samples pack_air_setting(Type type, const sim::AirConditions& conditions)
{
    phy::Samples samples;
    const auto add = [&](double first, double second, double third) {
        samples.emplace_back(first, second);
        samples.emplace_back(third, 0);
    };
    const auto& [carriers, voices, impulses] = conditions.interference;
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
    else
        return false;
    return true;
}

} // namespace gr::hamnet70::io
