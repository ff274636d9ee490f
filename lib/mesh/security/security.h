// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/security/keys.h"
#include "mesh/wire/packet.h"

namespace gr::hamnet70::mesh {

/// The keys of one secured packet.
struct PacketKeys {
    static PacketKeys unicast(const TrafficKeys& pairwise) { return { pairwise, {} }; }
    static PacketKeys multicast(const Channel& channel) { return { channel.keys, {} }; }
    static PacketKeys blind(const TrafficKeys& pairwise, const Channel& channel)
    {
        return { pairwise ^ channel.keys, channel.keys.encryption };
    }

    TrafficKeys payload;
    Key blind_addresses;
};

/// Gives a packet whose fields are all in the clear its MIC, and encrypts it if it says so.
/// Returns the trailer of the ack that the destination would send.
Bytes seal(Packet& packet, const PacketKeys& keys);

/// What an authentic packet holds.
struct Plaintext {
    Bytes source{}; ///< A hint or a whole key.
    Bytes payload{};
    Bytes ack_trailer{};
};

/// Decrypts a secured packet if need be. Empty if its MIC is wrong.
std::optional<Plaintext> unseal(const Packet& packet, const PacketKeys& keys);

struct Addresses {
    Bytes destination;
    Bytes source;
};

/// The addresses of a blind unicast, which every member of its channel can read but not verify.
Addresses blind_addresses(const Packet& packet, const Key& channel_encryption_key);

} // namespace gr::hamnet70::mesh
