// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/mesh/mesh_air.h"
#include "sim/mesh/mesh_referee.h"

namespace gr::hamnet70::sim {

/// Pairs of nodes write to each other, in both directions and at random times, while others die.
/// The same scenario gives every protocol the same mesh, messages and deaths.
struct MeshScenario {
    MeshShape shape = MeshShape::random;
    size_t nodes = 50;
    size_t messages = 200;
    size_t pairs = 10;
    /// The nodes of a pair are at most this many good links apart.
    unsigned max_distance = 8;
    /// The mean time between two messages in the whole mesh.
    double interval_s = 2;
    size_t payload_bytes = 40;
    unsigned flood_hops = 12;
    /// The share of the nodes outside the pairs that die during the run.
    double deaths = 0;
    /// Sends every third message as a blind unicast and every seventh as a multicast.
    bool mixed_traffic = false;
    /// Sends every message to a channel, where nothing acknowledges it and no Route Retry makes
    /// up for a loss. It counts as delivered when the other node of its pair has it.
    bool channel_traffic = false;
    double contention = mesh::Timing{}.contention;
    bool never_give_up = false;
    bool extensions = true;
    mesh::Mode mode = mesh::Mode::licensed;
    mesh::LastHintRule last_hint_rule = mesh::LastHintRule::flood_checks;
    MeshAirConfig air{};
    uint64_t seed = 1;
};

struct MeshResult {
    uint64_t messages = 0;
    /// Those that had a path of good links and living nodes when they were sent.
    uint64_t reachable = 0;
    uint64_t delivered = 0;
    uint64_t acknowledged = 0;
    /// Everything on the air: forwards, retries and acks too.
    uint64_t transmissions = 0;
    uint64_t collisions = 0;
    /// From sending to delivery, in ascending order.
    std::vector<double> delays_s{};
    MeshViolations violations{};

    /// The delay that this share of the delivered messages stayed within.
    std::optional<double> delay_quantile_s(double share) const;
};

/// \throws std::invalid_argument naming the setting that is out of range.
MeshResult simulate_mesh(const MeshScenario& scenario, MeshProtocol protocol);

} // namespace gr::hamnet70::sim
