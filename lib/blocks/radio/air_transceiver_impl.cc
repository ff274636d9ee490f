// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_ports.h"
#include "io/air/air_radio.h"
#include "sim/channel/air_mixer.h"

#include <gnuradio/hamnet70/air_transceiver.h>

namespace gr::hamnet70 {

air_transceiver::sptr air_transceiver::make(const air_config& config)
{
    const io::Ptt ptt = config.receive_only ? io::Ptt() : io::parse_ptt(config.ptt);
    auto radio = std::make_shared<io::AirRadio>(config.socket, config.sample_rate, config.position);
    const RadioPortsConfig ports{
        .sample_rate_hz = config.sample_rate,
        .max_burst_s = sim::air_max_burst_samples / config.sample_rate,
        .receive_only = config.receive_only,
        .keyer = ptt.kind == io::Ptt::Kind::none ? nullptr : std::make_shared<io::Keyer>(ptt),
    };
    return gnuradio::make_block_sptr<TransceiverOf<air_transceiver>>("air_transceiver", radio,
                                                                     ports);
}

} // namespace gr::hamnet70
