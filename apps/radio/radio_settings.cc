// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/radio_settings.h"

#include "cli/options.h"
#include "common/require.h"
#include "common/text.h"
#include "io/keying/ptt.h"
#include "io/radio/transmit_rules.h"
#include "phy/tx/burst.h"

#include <charconv>
#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr const char* radio_forms = "air:SOCKET, hackrf[:SERIAL], uhd[:ARGS] or soapy:ARGS";

void add_length(Options& options, const char* name, size_t& symbols, const char* help)
{
    options.custom(name, "SYMBOLS", fmt::format("{} (default {})", help, symbols),
                   [&symbols](const std::string& word) {
                       const double count = parse_quantity(word).value_or(-1);
                       require(count >= 0 && count <= 1e9 && count == std::floor(count),
                               fmt::format("'{}' is not a number of symbols", word));
                       symbols = static_cast<size_t>(count);
                   });
}

void add_transmit_options(Options& options, RadioSettings& settings)
{
    options.group("Transmitter")
        .quantity("tx-gain", "DB", settings.tx_gain_db, "default: the lowest; HackRF 0 to 47")
        .flag("tx-amp", settings.tx_amp, "HackRF: turn on the 11 dB output amplifier")
        .text("tx-antenna", "NAME", settings.tx_antenna, "uhd (default TX/RX) and soapy")
        .quantity("reply-delay", "SECONDS", settings.reply_delay_s,
                  "pause before answering, for slow peers (default 10ms; 0 on air:)")
        .quantity("deaf-time", "SECONDS", settings.deaf_time_s,
                  "what peers must wait after our burst (default: hackrf 25ms, others 10ms)")
        .quantity("padding", "SECONDS", settings.padding_s,
                  "uhd and soapy: silence around each burst (default 1ms)")
        .quantity("max-burst", "SECONDS", settings.max_burst_s,
                  "the watchdog ends a longer burst (default 5; more below 20 ksym/s)")
        .flag("allow-out-of-band", settings.allow_out_of_band, "transmit outside 420 to 450 MHz")
        .group("Amplifier")
        .text("ptt", "LINE", settings.ptt.line,
              "rigctld:HOST:PORT, rts:DEVICE, dtr:DEVICE, gpio:CHIP:LINE, usrp-gpio:[BANK:]PIN, "
              "antenna-power or none; ',inverted' may follow a pin")
        .quantity("ptt-lead", "SECONDS", settings.ptt.lead_s,
                  "from keying to the signal (default 20ms)")
        .quantity("ptt-tail", "SECONDS", settings.ptt.tail_s,
                  "from the signal's end to releasing (default 5ms)");
    add_length(options, "ramp-up", settings.shape.ramp_up, "the rise of a burst");
    add_length(options, "idle", settings.shape.idle, "full power before the first packet");
    add_length(options, "ramp-down", settings.shape.ramp_down, "the fall of a burst");
}

RadioName parse_air(std::string_view argument)
{
    constexpr std::string_view key = ",position=";
    RadioName name{ .kind = RadioKind::air };
    const size_t key_at = argument.rfind(key);
    if (key_at != std::string_view::npos) {
        const std::string_view number = argument.substr(key_at + key.size());
        const auto result = std::from_chars(number.begin(), number.end(), name.position);
        require(result.ec == std::errc() && result.ptr == number.end(),
                "--radio: the position must be a whole number");
    }
    name.argument = argument.substr(0, key_at);
    require(!name.argument.empty(), "--radio air:SOCKET needs the path given to 'hamnet70 air'");
    return name;
}

RadioName parse_radio_name(const std::string& text)
{
    require(!text.empty(), fmt::format("--radio is needed: {}", radio_forms));
    const size_t colon = text.find(':');
    const std::string kind = to_lower(trim(text.substr(0, colon)));
    const std::string argument = colon == std::string::npos ? "" : text.substr(colon + 1);
    if (kind == "air")
        return parse_air(argument);
    if (kind == "hackrf")
        return { RadioKind::hackrf, to_lower(trim(argument)) };
    if (kind == "uhd" || kind == "usrp")
        return { RadioKind::uhd, argument };
    require(kind == "soapy", fmt::format("--radio must be {}, not '{}'", radio_forms, text));
    require(!argument.empty(), "--radio soapy:ARGS needs a driver, as in soapy:driver=lime");
    return { RadioKind::soapy, argument };
}

io::Ptt::Kind own_line_of(RadioKind kind)
{
    if (kind == RadioKind::hackrf)
        return io::Ptt::Kind::antenna_power;
    return kind == RadioKind::uhd ? io::Ptt::Kind::usrp_gpio : io::Ptt::Kind::none;
}

void refuse_foreign_options(const RadioSettings& settings, RadioKind kind)
{
    if (kind == RadioKind::hackrf) {
        require(settings.rx_antenna.empty() && settings.tx_antenna.empty() && !settings.padding_s,
                "--rx-antenna, --tx-antenna and --padding are not for a HackRF");
        require(!settings.rx_gain_db || !(settings.lna_gain_db || settings.vga_gain_db),
                "give either --rx-gain or --lna-gain and --vga-gain");
    } else {
        require(!settings.lna_gain_db && !settings.vga_gain_db && !settings.rx_amp &&
                    !settings.tx_amp,
                "--lna-gain, --vga-gain, --rx-amp and --tx-amp are for a HackRF; "
                "use --rx-gain and --tx-gain");
    }
}

} // namespace

void add_radio_options(Options& options, RadioSettings& settings, RadioUse use)
{
    settings.use = use;
    options.group("Radio")
        .text("radio", "R", settings.radio, radio_forms)
        .quantity("frequency", "HZ", settings.frequency_hz, "centre of the channel, as in 434.1M")
        .quantity("symbol-rate", "HZ", settings.symbol_rate_hz, "symbols a second")
        .quantity("ppm", "PPM", settings.ppm, "how fast the radio's crystal runs")
        .quantity("tuning-offset", "HZ", settings.tuning_offset_hz,
                  "distance of the oscillator from the channel (default 300k)")
        .quantity("device-rate", "HZ", settings.device_rate_hz,
                  "the radio's sample rate (default: hackrf 8M, uhd 400k, soapy 2.4M)")
        .group("Receiver")
        .quantity("rx-gain", "DB", settings.rx_gain_db, "default: mid-range; HackRF 32")
        .quantity("lna-gain", "DB", settings.lna_gain_db, "HackRF: 0 to 40 in steps of 8")
        .quantity("vga-gain", "DB", settings.vga_gain_db, "HackRF: 0 to 62 in steps of 2")
        .flag("rx-amp", settings.rx_amp, "HackRF: turn on the 11 dB input amplifier")
        .flag("antenna-power", settings.antenna_power,
              "HackRF and RTL-SDR: feed a preamplifier while receiving")
        .text("rx-antenna", "NAME", settings.rx_antenna, "uhd (default TX/RX) and soapy");
    if (use == RadioUse::transmit)
        add_transmit_options(options, settings);
}

RadioName check_radio_settings(const RadioSettings& settings, const std::string& callsign)
{
    RadioName name = parse_radio_name(settings.radio);
    require_range("--symbol-rate", settings.symbol_rate_hz, 1e3, 2e6);
    require_range("--reply-delay", settings.reply_delay_s.value_or(0), 0, 1);
    require_range("--deaf-time", settings.deaf_time_s.value_or(0), 0, 1);
    phy::check_shape(settings.shape);
    const io::Ptt ptt = io::parse_ptt(settings.ptt, { "--ptt", "--ptt-lead", "--ptt-tail" });
    // The simulated channel takes every other setting, so that one config file serves for both.
    if (name.kind == RadioKind::air)
        return name;

    refuse_foreign_options(settings, name.kind);
    io::require_line_of(ptt, own_line_of(name.kind));
    require(!settings.antenna_power || name.kind != RadioKind::uhd,
            "--antenna-power is not for a USRP");
    require(!settings.antenna_power || ptt.kind != io::Ptt::Kind::antenna_power,
            "give either --antenna-power or --ptt antenna-power");
    require(settings.frequency_hz.has_value(),
            "a real radio needs --frequency, as in --frequency 434.1M");
    if (settings.use == RadioUse::transmit) {
        io::require_real_callsign(callsign);
        if (!settings.allow_out_of_band)
            io::require_in_band(*settings.frequency_hz, settings.symbol_rate_hz,
                                "--allow-out-of-band");
    }
    return name;
}

} // namespace gr::hamnet70::app
