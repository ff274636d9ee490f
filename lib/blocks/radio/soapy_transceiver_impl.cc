// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_ports.h"
#include "io/radio/soapy_radio.h"

#include <gnuradio/hamnet70/soapy_transceiver.h>

namespace gr::hamnet70 {

soapy_transceiver::sptr soapy_transceiver::make(const driver_config& config)
{
    const RadioPlan plan(config.radio, io::Ptt::Kind::none);
    const io::Padding padding = plan.padding(config.padding_s);
    const RadioPortsConfig ports = open_ports(plan);
    const io::SoapySettings settings{
        .args = config.args,
        .receive_only = plan.receive_only,
        .oscillator_hz = plan.oscillator_hz(),
        .width_hz = plan.width_hz(),
        .lowest_rate_hz = plan.sample_rate_hz,
        .rate_hz = config.radio.device_rate,
        .rx_gain_db = config.rx_gain,
        .tx_gain_db = config.tx_gain,
        .rx_antenna = config.rx_antenna,
        .tx_antenna = config.tx_antenna,
        .antenna_power = config.radio.antenna_power,
    };
    auto radio = std::make_shared<io::SoapyRadio>(settings, [&](const io::SoapyDevice& device) {
        const auto rx = device.rx_tuning();
        const auto tx = plan.receive_only ? rx : device.tx_tuning();
        return io::StreamRadioSettings{ .rx = plan.place(rx.rate_hz, rx.centre_hz),
                                        .tx = plan.place(tx.rate_hz, tx.centre_hz),
                                        .sample_rate_hz = plan.sample_rate_hz,
                                        .passband_hz = plan.passband_hz,
                                        .padding = padding,
                                        .info = device.info() };
    });
    return gnuradio::make_block_sptr<TransceiverOf<soapy_transceiver>>("soapy_transceiver", radio,
                                                                       ports);
}

} // namespace gr::hamnet70
