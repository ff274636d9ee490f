// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"
#include "mesh/forwarding/duplicate_cache.h"
#include "mesh/security/well_known.h"

namespace gr::hamnet70::mesh {

/// A packet as this repeater would send it on.
struct Forward {
    Packet packet;
    /// The source route named this repeater, so no other contends for the packet.
    bool named = false;
    /// It is on the emergency channel.
    bool urgent = false;
};

/// The forwarding procedure: decides whether a packet goes on, and rewrites it.
/// When it goes is left to the TransmitQueue.
class Repeater
{
public:
    Repeater(const NodeConfig& config, const PublicKey& own_key);

    /// Steps 1 to 9. `handled_locally` says that the packet was for this node alone and has been
    /// processed. Changes nothing: call remember() on accepting the result.
    Result<Forward>
    consider(const Packet& packet, const Signal& signal, bool handled_locally, Time now) const;

    /// Makes later copies of a packet duplicates.
    void remember(const Packet& packet, Time now);
    /// The same for a packet that begins or ends here, which is never to be forwarded.
    void remember_own(const Packet& packet, Time now);

private:
    bool is_duplicate(const Packet& packet, Time now) const;
    std::optional<Reason> check_addresses(const Packet& packet) const;
    std::optional<Reason> check_policy(const Packet& packet) const;
    std::optional<Reason>
    take_flood_hop(Packet& packet, ChannelKind kind, const Signal& signal) const;
    std::optional<Reason> apply_regions(Packet& packet) const;
    std::optional<Reason> check_signal(const Packet& packet, const Signal& signal) const;
    void sign(Packet& packet, const Signal& signal) const;

    RepeaterConfig d_config;
    Mode d_mode;
    Bytes d_callsign;
    PublicKey d_own_key;
    Duration d_ack_lifetime;
    DuplicateCache d_cache;
};

} // namespace gr::hamnet70::mesh
