// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/common/config.h"

#include "common/require.h"
#include "mesh/security/well_known.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::mesh {

bool NodeConfig::is_open(size_t channel) const
{
    const Key& key = channel_keys.at(channel);
    return std::ranges::count(open_channel_keys, key) > 0 ||
           kind_of(Channel(key)) != ChannelKind::ordinary;
}

void NodeConfig::validate() const
{
    const bool has_callsign = !callsign.empty() && callsign.size() <= 8 && callsign.size() % 2 == 0;
    require(mode != Mode::licensed || has_callsign, "licensed mode needs a callsign");
    require(flood_hops <= max_flood_hops, "flood_hops must be 0 to 15");
    require(repeater.cache_size >= 32 && repeater.cache_size <= 65536,
            "cache_size must be 32 to 65536");
    require(repeater.cache_lifetime > Duration{}, "cache_lifetime must be positive");
    require(std::isfinite(repeater.min_snr_db.value_or(0)), "min_snr_db must be a number");
    require(std::isfinite(repeater.min_rssi_dbm.value_or(0)), "min_rssi_dbm must be a number");
    require(timing.airtime > Duration{}, "airtime must be positive");
    require(timing.turnaround >= Duration{}, "turnaround must not be negative");
    require_range("contention", timing.contention, 1, 1000);
    require(timing.snr_low_db < timing.snr_high_db, "snr_low_db must be below snr_high_db");
}

} // namespace gr::hamnet70::mesh
