// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/default_air_socket.h"
#include "blocks/radio/transceiver_of.h"
#include "io/air/air_radio.h"
#include "sim/channel/air_mixer.h"

#include <gnuradio/hamnet70/air_transceiver.h>

namespace gr::hamnet70 {

air_transceiver::sptr air_transceiver::make(const air_config& config)
{
    air_config joined = config;
    if (joined.socket == "auto")
        joined.socket = default_air_socket();
    auto device = std::make_unique<io::AirRadio>(joined);
    io::RadioPlan plan({ .frequency = io::air_frequency_hz,
                         .callsign = config.callsign,
                         .receive_only = config.receive_only,
                         .sample_rate = config.sample_rate,
                         .symbol_rate = config.sample_rate / sim::air_samples_per_symbol,
                         .ptt = config.ptt,
                         .deaf_time = config.deaf_time,
                         .reply_delay = config.reply_delay },
                       std::nullopt);
    plan.max_burst_s = sim::air_max_burst_samples / config.sample_rate;
    return gnuradio::make_block_sptr<TransceiverOf<air_transceiver>>(
        "air_transceiver", plan, [&] { return std::move(device); });
}

} // namespace gr::hamnet70
