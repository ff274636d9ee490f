// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/radio_plan.h"

#include "common/require.h"
#include "io/radio/transmit_rules.h"
#include "phy/format/packet_format.h"

#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

/// In symbol rates. The leak then lies just beyond the signal's edge.
constexpr double shortest_distance = 0.75;
/// Of a radio's sample rate, on each side. Beyond it, its filters fall off.
constexpr double usable_share = 0.45;
constexpr double min_watchdog_s = 5;
constexpr double watchdog_symbols = 100e3; // the link layer's longest burst has 62 600
constexpr double max_trim = 0.2;
constexpr double max_shift_hz = 50e3;

void check_gain(const char* name, std::optional<double> gain_db, const GainRange& range)
{
    if (gain_db) // drivers would clip it in silence
        require_range(name, *gain_db, range.low_db, range.high_db);
}

} // namespace

RadioPlan::RadioPlan(const radio_config& given, std::optional<Ptt::Kind> own_line)
    : config(given),
      simulated(!own_line),
      controls{ .frequency_hz = given.frequency,
                .tx_frequency_hz = given.tx_frequency,
                .ppm = given.ppm,
                .trim = { given.dc_trim, given.iq_trim } }
{
    phy::check_rates(config.sample_rate, config.symbol_rate, 0);
    require_range("device_rate", config.device_rate, 0, 1e8);
    require_range("tuning_offset", config.tuning_offset, -6e6, 6e6);
    require_range("max_burst_s", config.max_burst_s, 0, 120);
    require_range("deaf_time", config.deaf_time.value_or(0), 0, 1);
    require_range("reply_delay", config.reply_delay.value_or(0), 0, 1);
    if (!config.receive_only)
        ptt = parse_ptt(config.ptt);
    if (!config.receive_only && own_line) {
        require_line_of(ptt, *own_line);
        require_real_callsign(config.callsign);
    }
    check(controls);

    // The signal takes 0.6 of the symbol rate; the rest is room for a carrier offset.
    passband_hz = std::min(config.symbol_rate, 0.4 * config.sample_rate);
    max_burst_s = config.max_burst_s > 0
                      ? config.max_burst_s
                      : std::max(min_watchdog_s, watchdog_symbols / config.symbol_rate);
}

void RadioPlan::check(const RadioControls& wanted) const
{
    require(wanted.frequency_hz != 0, "frequency must be given: the centre of the channel, in Hz");
    require_range("frequency", wanted.frequency_hz, 1e3, 1e11);
    require_range("tx_frequency", wanted.sending_hz(), 1e3, 1e11);
    require_range("ppm", wanted.ppm, -200, 200);
    require_range("dc_trim", std::abs(wanted.trim.dc), 0, max_trim);
    require_range("iq_trim", std::abs(wanted.trim.iq), 0, max_trim);
    require_range("shift", wanted.shift_hz, -max_shift_hz, max_shift_hz);
    require_range("backoff", wanted.backoff_db, 0, UINT8_MAX);
    if (!config.receive_only && !simulated && !config.allow_out_of_band)
        require_in_band(wanted.sending_hz(), config.symbol_rate, "allow_out_of_band");
}

void RadioPlan::check(const RadioControls& wanted, const RadioTraits& traits) const
{
    check(wanted);
    require_range("frequency", wanted.frequency_hz, traits.lowest_frequency_hz,
                  traits.highest_frequency_hz);
    require_range("tx_frequency", wanted.sending_hz(), traits.lowest_frequency_hz,
                  traits.highest_frequency_hz);
    check_gain("rx_gain", wanted.rx_gain_db, traits.rx_gain);
    if (!config.receive_only)
        check_gain("tx_gain", wanted.tx_gain_db, traits.tx_gain);
    require(wanted.trim == Trim() || traits.kind != RadioTraits::Kind::mixing,
            "dc_trim and iq_trim cannot reach a USRP's mixer; it trims itself, or by what "
            "uhd_cal_tx_dc_offset and uhd_cal_tx_iq_balance have measured");
}

ChannelTuning RadioPlan::tune(double frequency_hz, double ppm, const RadioTraits& traits) const
{
    const double channel_hz = frequency_hz / (1 + ppm * 1e-6);
    return { channel_hz, std::round(channel_hz + oscillator_offset_hz(frequency_hz, traits)) };
}

std::string RadioPlan::spill_warning(double frequency_hz, const RadioTraits& traits) const
{
    const double offset_hz = oscillator_offset_hz(frequency_hz, traits);
    const Spill spill = spill_of(frequency_hz, offset_hz, config.symbol_rate);
    if (config.receive_only || simulated || spill == Spill::none)
        return "";
    const std::map<Spill, const char*> places{
        { Spill::beyond_narrow_band,
          "beyond 430 to 440 MHz, where the band ends in many countries" },
        { Spill::satellites, "into the satellite segment, 435 to 438 MHz" },
        { Spill::beyond_band, "beyond the band" },
    };
    return fmt::format("the transmitter's leak at {:.7g} MHz and its image at {:.7g} MHz reach {}; "
                       "choose another frequency or tuning offset",
                       (frequency_hz + offset_hz) / 1e6, (frequency_hz + 2 * offset_hz) / 1e6,
                       places.at(spill));
}

double RadioPlan::oscillator_offset_hz(double frequency_hz, const RadioTraits& traits) const
{
    if (config.tuning_offset < 0 || (config.tuning_offset > 0 && config.tuning_above))
        return config.tuning_offset;
    const double inwards = frequency_hz > (band_low_hz + band_high_hz) / 2 ? -1 : 1;
    if (config.tuning_offset > 0)
        return inwards * config.tuning_offset;

    double far_hz = wanted_distance_hz();
    const double near_hz = shortest_distance * config.symbol_rate;
    if (traits.kind == RadioTraits::Kind::direct) {
        const double rate_hz = std::min(traits.rx_rate_hz, traits.tx_rate_hz);
        far_hz = std::clamp(usable_share * rate_hz - passband_hz, near_hz, far_hz);
    }
    // Of those that spill least, the first.
    return std::min({ inwards * far_hz, -inwards * far_hz, inwards * near_hz, -inwards * near_hz },
                    [&](double one_hz, double other_hz) {
                        return spill_of(frequency_hz, one_hz, config.symbol_rate) <
                               spill_of(frequency_hz, other_hz, config.symbol_rate);
                    });
}

} // namespace gr::hamnet70::io
