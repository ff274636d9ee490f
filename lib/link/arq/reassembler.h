// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/counters.h"
#include "link/ip/ip_packet.h"

namespace gr::hamnet70::link {

/// Turns the payloads of a connection's Data frames, in order, into IP packets.
class Reassembler
{
public:
    explicit Reassembler(Counters& counters) : d_counters(counters) {}

    /// The packet that this payload completes, if any. It has a whole IP header.
    std::optional<Bytes> add(ByteView payload, bool segments_allowed);

private:
    std::optional<Bytes> add_segment(ByteView payload);
    void discard_partial();

    Counters& d_counters;
    Bytes d_partial;
};

} // namespace gr::hamnet70::link
