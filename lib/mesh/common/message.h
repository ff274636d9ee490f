// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"

#include <functional>

namespace gr::hamnet70::mesh {

/// Names a message of our own. Zero names none.
using MessageId = uint64_t;

/// Gives a higher frame counter at each call, even across restarts, or nothing if it cannot.
using FrameCounterSource = std::function<std::optional<uint32_t>(uint32_t at_least)>;

/// A message to send. With a destination it is a unicast, with a channel a multicast, with both
/// a blind unicast, and with neither a broadcast.
struct Message {
    std::optional<PublicKey> destination{};
    /// An index into NodeConfig::channel_keys.
    std::optional<size_t> channel{};
    Bytes payload{};
    /// Only a destination can acknowledge.
    bool request_ack = true;
    /// In HAM-64, in place of `destination`. The mesh is asked for a callsign that is not known.
    Bytes callsign{};
    /// Sends an Echo Request in place of the payload, and reports the way that the answer took.
    bool ping = false;

    PacketType packet_type() const
    {
        if (!destination)
            return channel ? PacketType::multicast : PacketType::broadcast;
        if (channel)
            return request_ack ? PacketType::blind_unicast_ack_requested
                               : PacketType::blind_unicast;
        return request_ack ? PacketType::unicast_ack_requested : PacketType::unicast;
    }
};

/// A repeater, and how well it heard the station before it.
struct Hop {
    Bytes hint{};
    Signal signal{};
};

/// The answer to a ping.
struct Echo {
    PublicKey from{};
    Duration round_trip{};
    /// From the far end to here.
    std::vector<Hop> hops{};
    /// How well this node heard the last of them.
    Signal signal{};
};

/// How a message ended. Every message that Node::send() accepts gets exactly one report.
struct Report {
    MessageId id = 0;
    bool acknowledged = false;
    /// After no_ack the message may have arrived all the same.
    std::optional<Reason> failure{};
    /// Since Node::send().
    Duration elapsed{};
    /// For one that is merely sent, and that may be repeated: whether a repeater was heard to.
    std::optional<bool> repeated{};
    std::optional<Echo> echo{};
};

/// A message for this node.
struct Delivery {
    PacketType type = PacketType::broadcast;
    /// The sender's whole key if it is known, or else its hint.
    Bytes source{};
    /// The sender's word, in HAM-64. Empty if it gave none.
    Bytes callsign{};
    std::optional<size_t> channel{};
    Bytes payload{};
    /// How many repeaters the packet shows that it crossed.
    unsigned repeaters = 0;
    Signal signal{};
    /// A pairwise MIC or a signature shows that it comes from the holder of `source`.
    bool proven = false;
    /// Another key to which the callsign is pinned, or that claims it too.
    std::optional<PublicKey> rival_of{};
};

} // namespace gr::hamnet70::mesh
