// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_plan.h"

#include "common/require.h"
#include "io/radio/transmit_rules.h"
#include "phy/format/packet_format.h"

#include <fmt/core.h>

namespace gr::hamnet70 {
namespace {

constexpr double min_tuning_offset_hz = 300e3;
constexpr double min_watchdog_s = 5;
constexpr double watchdog_symbols = 100e3; // the link layer's longest burst has 62 600

} // namespace

RadioPlan::RadioPlan(const radio_config& config, io::Ptt::Kind own_line)
    : sample_rate_hz(config.sample_rate), receive_only(config.receive_only)
{
    require(config.frequency != 0, "frequency must be given: the centre of the channel, in Hz");
    require_range("frequency", config.frequency, 1e3, 1e11);
    phy::check_rates(config.sample_rate, config.symbol_rate, 0);
    require_range("device_rate", config.device_rate, 0, 1e8);
    require_range("ppm", config.ppm, -200, 200);
    require_range("tuning_offset", config.tuning_offset, 0, 6e6);
    require_range("max_burst_s", config.max_burst_s, 0, 120);
    if (!config.receive_only) {
        ptt = io::parse_ptt(config.ptt);
        io::require_line_of(ptt, own_line);
        io::require_real_callsign(config.callsign);
        if (!config.allow_out_of_band)
            io::require_in_band(config.frequency, config.symbol_rate, "allow_out_of_band");
    }

    channel_hz = config.frequency / (1 + config.ppm * 1e-6);
    oscillator_offset_hz = io::oscillator_offset_hz(
        config.frequency, config.tuning_offset > 0
                              ? config.tuning_offset
                              : std::max(min_tuning_offset_hz, 3 * config.symbol_rate));
    // The signal takes 0.6 of the symbol rate; the rest is room for a carrier offset.
    passband_hz = std::min(config.symbol_rate, 0.4 * config.sample_rate);
    max_burst_s = config.max_burst_s > 0
                      ? config.max_burst_s
                      : std::max(min_watchdog_s, watchdog_symbols / config.symbol_rate);
}

io::Padding RadioPlan::padding(double padding_s) const
{
    require_range("padding_s", padding_s, 0, 0.1);
    const Duration own = seconds(padding_s);
    return ptt.in_radio() ? io::Padding{ own + ptt.lead, own + ptt.tail } : io::Padding{ own, own };
}

io::ChannelPlacement RadioPlan::place(double device_rate_hz, double centre_hz) const
{
    const double offset_hz = channel_hz - centre_hz;
    require(device_rate_hz >= sample_rate_hz,
            fmt::format("device_rate must be at least {:.10g}, but the radio runs at {:.10g}",
                        sample_rate_hz, device_rate_hz));
    require(
        std::abs(offset_hz) + passband_hz <= device_rate_hz / 2,
        fmt::format("the radio has tuned to {:.9g} MHz at {:.10g} samples a second, which "
                    "does not cover the channel; check frequency, tuning_offset and device_rate",
                    centre_hz / 1e6, device_rate_hz));
    return { device_rate_hz, offset_hz };
}

} // namespace gr::hamnet70
