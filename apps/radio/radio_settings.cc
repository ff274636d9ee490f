// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/radio_settings.h"

#include "cli/options.h"
#include "common/require.h"
#include "common/text.h"
#include "io/keying/ptt.h"
#include "io/radio/transmit_rules.h"
#include "phy/tx/burst.h"

#include <cmath>
#include <filesystem>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr const char* radio_forms =
    "air:SOCKET, hackrf[:SERIAL], pluto[:URI], uhd[:ARGS] or soapy:ARGS";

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

void add_trim(Options& options, const char* name, std::complex<double>& value, const char* help)
{
    options.custom(name, "I,Q", help, [&value](const std::string& word) {
        const size_t comma = word.find(',');
        const auto in_phase = parse_quantity(std::string(trim(word.substr(0, comma))));
        const auto quadrature =
            parse_quantity(comma == word.npos ? "" : std::string(trim(word.substr(comma + 1))));
        require(in_phase && quadrature, "it takes two numbers, as in 0.01,-0.02");
        value = { *in_phase, *quadrature };
    });
}

void add_transmit_options(Options& options, RadioSettings& settings)
{
    options.group("Transmitter")
        .quantity("tx-frequency", "HZ", settings.tx_frequency_hz,
                  "for a split channel (default: --frequency)")
        .quantity("tx-gain", "DB", settings.tx_gain_db,
                  "at most; a client may turn down (default: the lowest; HackRF 0 to 47)")
        .flag("tx-amp", settings.tx_amp, "HackRF: turn on the 11 dB output amplifier")
        .text("tx-antenna", "NAME", settings.tx_antenna, "uhd (default TX/RX) and soapy")
        .quantity("reply-delay", "SECONDS", settings.reply_delay_s,
                  "least pause before answering (default: what the peer tells, or else 10ms)")
        .quantity("deaf-time", "SECONDS", settings.deaf_time_s,
                  "what peers must wait after our burst (default: as the radio needs)")
        .quantity("padding", "SECONDS", settings.padding_s,
                  "pluto, uhd and soapy: silence around each burst (default 1ms)")
        .quantity("max-burst", "SECONDS", settings.max_burst_s,
                  "the watchdog ends a longer burst (default 5; more below 20 ksym/s)")
        .flag("allow-out-of-band", settings.allow_out_of_band, "transmit outside 420 to 450 MHz")
        .flag("no-identification", settings.no_identification,
              "do not send the callsign as text every ten minutes and at the end");
    add_trim(options, "dc-trim", settings.dc_trim, "cancels the leak, as radio-check advises");
    add_trim(options, "iq-trim", settings.iq_trim, "cancels the image, likewise");
    options.group("Amplifier")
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

/// False if the key is none of a seat's, and so part of the socket's path.
bool read_seat_key(const std::string& key, const std::string& text, air_config& seat)
{
    const auto number = [&](bool whole) {
        const auto value = parse_quantity(text);
        require(value && std::abs(*value) < 1e6 && (!whole || *value == std::floor(*value)),
                fmt::format("--radio: the {} must be a {}number", key, whole ? "whole " : ""));
        return *value;
    };
    if (key == "position")
        seat.position = static_cast<int>(number(true));
    else if (key == "bits")
        seat.bits = static_cast<int>(number(true));
    else if (key == "loss")
        seat.loss = number(false);
    else if (key == "ppm")
        seat.crystal_error = number(false);
    else
        return false;
    return true;
}

RadioName parse_air(std::string argument)
{
    RadioName name{ .kind = RadioKind::air };
    for (size_t comma = 0; (comma = argument.rfind(',')) != argument.npos; argument.resize(comma)) {
        const size_t equals = argument.find('=', comma);
        if (equals == argument.npos)
            break;
        const std::string key = to_lower(trim(argument.substr(comma + 1, equals - comma - 1)));
        if (!read_seat_key(key, argument.substr(equals + 1), name.air)) {
            require(argument.find('/', comma) != argument.npos || std::filesystem::exists(argument),
                    "--radio air:SOCKET takes position, loss, ppm and bits, but not " +
                        printable(key));
            break;
        }
    }
    require(!argument.empty(), "--radio air:SOCKET needs the path given to 'hamnet70 air'");
    name.air.socket = argument;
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
    if (kind == "pluto")
        return { RadioKind::pluto, argument };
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
        .custom("tuning-offset", "HZ",
                "of the oscillator from the channel; + or - picks the side (default 300k)",
                [&settings](const std::string& word) {
                    settings.tuning_above = word.starts_with('+');
                    settings.tuning_offset_hz = parse_quantity(word.substr(settings.tuning_above));
                    require(settings.tuning_offset_hz.has_value(),
                            fmt::format("'{}' is no frequency, such as -300k", printable(word)));
                })
        .quantity("device-rate", "HZ", settings.device_rate_hz,
                  "the radio's sample rate (default: hackrf 8M, pluto 1.2M, uhd 400k, soapy 2.4M)")
        .group("Receiver")
        .quantity("rx-gain", "DB", settings.rx_gain_db, "default: it follows noise and signals")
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
    require(!settings.antenna_power || name.kind == RadioKind::hackrf ||
                name.kind == RadioKind::soapy,
            "--antenna-power is not for a USRP or a Pluto");
    require(!settings.antenna_power || ptt.kind != io::Ptt::Kind::antenna_power,
            "give either --antenna-power or --ptt antenna-power");
    require(settings.frequency_hz.has_value(),
            "a real radio needs --frequency, as in --frequency 434.1M");
    if (settings.use == RadioUse::transmit) {
        io::require_real_callsign(callsign);
        if (!settings.allow_out_of_band)
            io::require_in_band(settings.tx_frequency_hz.value_or(*settings.frequency_hz),
                                settings.symbol_rate_hz, "--allow-out-of-band");
    }
    return name;
}

} // namespace gr::hamnet70::app
