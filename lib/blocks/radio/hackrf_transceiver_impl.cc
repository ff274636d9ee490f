// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_plan.h"
#include "blocks/radio/radio_ports.h"
#include "io/radio/hackrf_radio.h"

#include <gnuradio/hamnet70/hackrf_transceiver.h>

namespace gr::hamnet70 {
namespace {

// Below this, the maker warns, the converters and the narrowest filter let aliases in.
constexpr double lowest_clean_rate_hz = 8e6;

double choose_device_rate(const radio_config& config, const RadioPlan& plan)
{
    if (config.device_rate > 0)
        return config.device_rate;
    return std::max({ lowest_clean_rate_hz, plan.width_hz(), config.sample_rate });
}

} // namespace

hackrf_transceiver::sptr hackrf_transceiver::make(const hackrf_config& config)
{
    const RadioPlan plan(config.radio, io::Ptt::Kind::antenna_power);
    const RadioPortsConfig ports = open_ports(plan);
    const double oscillator_hz = std::round(plan.oscillator_hz());
    auto radio = std::make_shared<io::HackrfRadio>(io::HackrfSettings{
        .serial = config.serial,
        .oscillator_hz = oscillator_hz,
        .channel = plan.place(choose_device_rate(config.radio, plan), oscillator_hz),
        .sample_rate_hz = plan.sample_rate_hz,
        .passband_hz = plan.passband_hz,
        .lna_gain_db = config.lna_gain,
        .vga_gain_db = config.vga_gain,
        .tx_gain_db = config.tx_gain,
        .rx_amp = config.rx_amp,
        .tx_amp = config.tx_amp,
        .rx_antenna_power = config.radio.antenna_power,
        .tx_antenna_power = plan.ptt.in_radio(),
        .padding = plan.padding(0),
        .receive_only = plan.receive_only,
    });
    return gnuradio::make_block_sptr<TransceiverOf<hackrf_transceiver>>("hackrf_transceiver", radio,
                                                                        ports);
}

} // namespace gr::hamnet70
