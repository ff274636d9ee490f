// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

#include <map>

namespace gr::hamnet70::link {

struct PeerStatus {
    Address call;
    std::string_view state; ///< connecting, connected, silent or closing
    std::vector<IpAddress> addresses;
    bool extensions = false;
    double connected_s = 0;
    double last_heard_s = 0;
    std::optional<double> rx_esn0_db;
    std::optional<double> tx_esn0_db;     ///< as the peer reports it
    std::optional<phy::Modcod> rx_modcod; ///< of its last Data frame
    phy::Modcod tx_modcod = phy::Modcod::qpsk;
    size_t burst_frames = 0;
    size_t frame_bytes = 0;
    std::optional<double> turnaround_s;
    double rx_bit_rate = 0; ///< of IP packets, over the last few seconds
    double tx_bit_rate = 0;
    size_t queued_packets = 0;
    std::map<std::string, uint64_t> counters;
};

struct Status {
    Role role = Role::client;
    Address call;
    std::string_view state; ///< serving, searching, connecting, connected, closing or closed
    std::vector<IpPrefix> addresses;
    std::vector<PeerStatus> peers; ///< sorted by callsign
    std::map<std::string, uint64_t> counters;
};

/// One JSON object, as docs/station.md describes it.
std::string to_json(const Status& status);

} // namespace gr::hamnet70::link
