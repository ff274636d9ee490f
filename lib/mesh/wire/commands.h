// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/payload.h"

namespace gr::hamnet70::mesh {

/// An Identity Request. A node answers if it matches one value of each kind of filter present.
struct IdentityRequest {
    Bytes nonce{};
    std::vector<Bytes> hints{};
    std::vector<Bytes> roles{};
    std::vector<Bytes> capabilities{};
    /// Our own filter, in HAM-64. It is a critical option, so nodes without it stay silent.
    std::vector<Bytes> callsigns{};

    /// Nothing for another payload, or for a request with a critical option that we do not know.
    static std::optional<IdentityRequest> parse(ByteView payload);
    Bytes payload() const;

    bool has_filter() const;
    /// Few enough can answer that they need not spread their answers over time.
    bool names_one_node() const;
};

/// What a node says of itself.
struct NodeIdentity {
    Bytes hint{};
    /// In HAM-64. Empty if the node keeps it to itself.
    Bytes callsign{};
    bool repeats = false;

    bool matches(const IdentityRequest& request) const;
    /// Without a signature, which a packet with a MIC does not need.
    Bytes payload(ByteView nonce) const;
};

/// The data of the Echo Request with which a receiver asks for a sender's frame counter. Any
/// node echoes it. One that can read it also moves its counter beyond the receiver's window.
struct CounterChallenge {
    static constexpr size_t nonce_size = 8;

    Bytes nonce{};
    uint32_t highest_accepted = 0;
    /// The ack MIC of the packet that was refused, and never delivered.
    Bytes refused{};

    static std::optional<CounterChallenge> parse(ByteView echo_data);
    Bytes echo_data() const;
};

} // namespace gr::hamnet70::mesh
