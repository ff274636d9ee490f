// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/reason.h"

#include <map>
#include <string>

namespace gr::hamnet70::mesh {

/// What a node has done, and everything it has refused.
struct Counters {
    uint64_t received = 0;         ///< Packets heard, good or bad.
    uint64_t delivered = 0;        ///< Messages handed to the application.
    uint64_t originated = 0;       ///< Messages of our own that were sealed and queued.
    uint64_t acks_sent = 0;        ///< Acks queued, repeated ones included.
    uint64_t acknowledged = 0;     ///< Messages of our own whose ack arrived.
    uint64_t forwarded = 0;        ///< Other nodes' packets put on the air, retries not included.
    uint64_t transmitted = 0;      ///< Everything put on the air.
    uint64_t deferrals = 0;        ///< Forwards put off because a neighbour was first.
    uint64_t backoffs = 0;         ///< Transmissions put off by carrier sense.
    uint64_t confirmed = 0;        ///< Packets heard again from the next hop.
    uint64_t retries = 0;          ///< Transmissions repeated because they were not.
    uint64_t route_retries = 0;    ///< Messages flooded again with the Route Retry option.
    uint64_t persisted_floods = 0; ///< Floods sent on where the plain rule would give up.
    uint64_t challenges = 0;       ///< Senders asked for their frame counter.
    uint64_t resent = 0;           ///< Messages sealed anew because a peer refused their counter.
    uint64_t rival_claims = 0;     ///< Packets with a callsign that belongs to another key.
    std::array<uint64_t, reason_count> refusals{};

    void count(Reason reason) { ++refusals.at(static_cast<size_t>(reason)); }
    uint64_t operator[](Reason reason) const { return refusals.at(static_cast<size_t>(reason)); }

    /// Every counter, zero or not. Refusals go by the name of their reason.
    std::map<std::string, uint64_t> by_name() const;
};

} // namespace gr::hamnet70::mesh
