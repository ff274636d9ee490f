// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/radio_status.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::io {
namespace {

std::string summarise(const RadioState& state, bool automatic, bool transmits)
{
    const Frontend& frontend = state.frontend;
    std::string text =
        fmt::format("receive gain {:g} dB{}", frontend.rx_gain_db, automatic ? " (automatic)" : "");
    if (state.noise_dbfs)
        text += fmt::format(", noise {:.0f} dBFS", *state.noise_dbfs);
    if (transmits)
        text += fmt::format(", transmit gain {:g} dB", frontend.tx_gain_db);
    if (transmits && frontend.tx_gain_db < state.tx_ceiling_db)
        text += fmt::format(" (turned down by {:g} dB)", state.tx_ceiling_db - frontend.tx_gain_db);
    if (state.controls.sending_hz() != state.controls.frequency_hz)
        text += fmt::format(", transmits on {:.9g} MHz", state.controls.sending_hz() / 1e6);
    if (frontend.shift_hz != 0)
        text += fmt::format(", shifted by {:+.1f} kHz for the digipeater", frontend.shift_hz / 1e3);
    return text;
}

} // namespace

std::string to_json(const Radio& radio, const std::vector<std::string>& problems)
{
    const RadioState state = radio.state();
    const RadioControls& wanted = state.controls;
    const GainRange& rx_gains = radio.traits().rx_gain;
    const bool automatic = !wanted.rx_gain_db && rx_gains.high_db > rx_gains.low_db;
    nlohmann::ordered_json json{
        { "summary", summarise(state, automatic, !radio.plan().config.receive_only) },
        { "frequency_hz", wanted.frequency_hz },
        { "tx_frequency_hz", wanted.sending_hz() },
        { "oscillator_hz", state.frontend.rx.oscillator_hz },
        { "tx_oscillator_hz", state.frontend.tx.oscillator_hz },
        { "ppm", wanted.ppm },
        { "shift_hz", std::round(state.frontend.shift_hz) },
        { "rx_gain_db", state.frontend.rx_gain_db },
        { "rx_gain_automatic", automatic },
        { "noise_dbfs", nullptr },
        { "tx_gain_db", state.frontend.tx_gain_db },
        { "tx_gain_ceiling_db", state.tx_ceiling_db },
        { "deaf_time_s", std::round(1e4 * to_seconds(state.timing.deaf_time)) / 1e4 },
        { "deaf_time_measured", state.timing.deaf_time_is_measured },
        { "reply_delay_s", to_seconds(state.timing.reply_delay) },
        { "problems", problems },
    };
    if (state.noise_dbfs)
        json["noise_dbfs"] = std::round(10 * *state.noise_dbfs) / 10;
    return json.dump();
}

} // namespace gr::hamnet70::io
