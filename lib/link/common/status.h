// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/config.h"

#include <map>

namespace gr::hamnet70::link {

struct PeerStatus {
    Address call;
    std::string_view state; ///< connecting, connected, silent, unheard or closing
    std::vector<IpAddress> addresses;
    bool extensions = false;
    bool selective_repeat = false;
    bool ladder = false;
    bool authenticated = false;
    double connected_s = 0;
    double last_heard_s = 0;
    std::optional<double> rx_esn0_db;
    std::optional<double> tx_esn0_db;     ///< as the peer reports it
    std::optional<unsigned> backoff_db;   ///< of the client's transmitter, with power control
    std::optional<phy::Modcod> rx_modcod; ///< of its last Data frame
    phy::Modcod tx_modcod = phy::Modcod::qpsk;
    size_t burst_frames = 0;
    size_t frame_bytes = 0;
    std::optional<double> turnaround_s;
    double reply_delay_s = 0;        ///< that we keep for this peer
    std::optional<double> airtime_s; ///< of all its turns, as the digipeater counts it
    double rx_bit_rate = 0;          ///< of IP packets, over the last few seconds
    double tx_bit_rate = 0;
    size_t queued_packets = 0;
    std::map<std::string, uint64_t> counters;
};

/// A digipeater whose beacons a client hears.
struct NeighbourStatus {
    Address call;
    std::string_view state; ///< connected, available, refusing or unanswering
    std::optional<double> esn0_db;
    double last_heard_s = 0;
};

struct Status {
    Role role = Role::client;
    Address call;
    /// serving, searching, connecting, connected, unheard, closing or closed
    std::string_view state;
    std::vector<IpPrefix> addresses;
    std::vector<PeerStatus> peers; ///< sorted by callsign
    std::map<std::string, uint64_t> counters;
    std::vector<NeighbourStatus> digipeaters; ///< the strongest first
    std::vector<std::string> problems;        ///< a sentence each
};

/// One JSON object, as docs/reference/station.md describes it.
std::string to_json(const Status& status);

} // namespace gr::hamnet70::link
