// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/security/keys.h"

#include <map>
#include <set>
#include <unordered_set>

namespace gr::hamnet70::sim {

/// Things that must never happen in a mesh.
struct MeshViolations {
    /// Packets sent by a node that they had already been through, or had started from.
    uint64_t loops = 0;
    /// Packets sent exactly as the sender had heard them.
    uint64_t verbatim_repeats = 0;
    /// Floods that a repeater sent twice, and other packets sent more than four times.
    uint64_t excess_retries = 0;
    uint64_t double_deliveries = 0;
    /// Messages reported as acknowledged that had not been delivered.
    uint64_t false_acks = 0;

    uint64_t total() const
    {
        return loops + verbatim_repeats + excess_retries + double_deliveries + false_acks;
    }
};

/// Watches the air for violations, with no look into the nodes. It follows packets by their trace
/// route, so the nodes' router hints must differ.
class MeshReferee
{
public:
    explicit MeshReferee(std::vector<mesh::PublicKey> keys);

    void on_heard(size_t node, ByteView packet);
    void on_sent(size_t node, ByteView bytes);
    /// True the first time.
    bool on_delivered(size_t node, size_t message);
    void on_acknowledged(size_t destination, size_t message);

    const MeshViolations& violations() const { return d_violations; }

private:
    std::vector<mesh::PublicKey> d_keys;
    std::vector<std::unordered_set<size_t>> d_heard;
    std::map<Bytes, size_t> d_origins;
    std::map<std::tuple<size_t, Bytes, bool>, unsigned> d_times_sent;
    std::set<std::pair<size_t, size_t>> d_delivered;
    MeshViolations d_violations;
};

} // namespace gr::hamnet70::sim
