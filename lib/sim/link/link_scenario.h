// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/link/link_traffic.h"

namespace gr::hamnet70::sim {

/// Clients that are alike.
struct ClientGroup {
    size_t count = 1;
    double esn0_db = 25;
    std::optional<double> uplink_esn0_db; ///< where it differs
    Duration turnaround = seconds(0.002);
    TrafficPattern traffic{ .download = true };
    bool hidden = false;
    Duration reboot_interval{}; ///< the mean, at random times; zero for never
};

struct LinkScenario {
    link::Config config; ///< for all stations; role and callsigns are filled in
    std::vector<ClientGroup> groups{ 1 };
    LinkNetwork::Channel channel;
    Duration digipeater_turnaround = seconds(0.002);
    Duration digipeater_reboot_interval{};
    size_t packet_bytes = 1500;
    Duration warm_up = seconds(20); ///< before the measurement, for connecting and adapting
    Duration duration = seconds(120);
};

struct Delay {
    double median_s = 0;
    double p95_s = 0;
};

struct ClientResult {
    link::Address call;
    ClientGroup group;
    std::optional<double> connected_after_s;
    double download_bit_rate = 0;
    double upload_bit_rate = 0;
    std::optional<Delay> bulk_delay; ///< one way
    std::optional<Delay> ping_time;
    std::optional<Delay> voice_delay; ///< one way
    double airtime_share = 0;
    std::optional<link::PeerStatus> at_digipeater; ///< when the run ended
};

struct LinkResult {
    std::vector<ClientResult> clients;
    double goodput_bit_rate = 0;
    /// What 1500-byte packets in back-to-back 16-QAM frames would give.
    double ceiling_bit_rate = 0;
    std::optional<double> all_connected_after_s;
    /// Jain's index, over the clients that download or upload: 1 is equal shares.
    std::optional<double> airtime_fairness;
    std::optional<double> goodput_fairness;
    double airtime_share = 0; ///< of all frames
    double beacon_airtime_share = 0;
    std::map<std::string, uint64_t> counters; ///< of all stations, with the warm-up
};

/// A digipeater N0DIGI and clients N0AAA, N0AAB ... Throws std::invalid_argument for bad values.
std::vector<LinkNetwork::Station> stations_of(const LinkScenario& scenario);

LinkResult run(const LinkScenario& scenario);

} // namespace gr::hamnet70::sim
