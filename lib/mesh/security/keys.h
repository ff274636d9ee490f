// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/security/crypto.h"
#include "mesh/wire/packet.h"

namespace gr::hamnet70::mesh {

using crypto::Key;
/// An Ed25519 public key, which is a node's address.
using PublicKey = Key;

/// The first 32 of at least 32 bytes.
Key to_key(ByteView bytes);
/// Reads exactly 64 hex digits.
std::optional<Key> parse_key(std::string_view hex);
/// True if `address`, a hint or a whole key, may stand for `key`. An empty address never does.
bool identifies(ByteView address, const PublicKey& key);

/// The two halves of an AES-SIV key.
struct TrafficKeys {
    Key mic{};
    Key encryption{};

    /// The keys of a blind unicast are those of the pair combined with those of the channel.
    TrafficKeys operator^(const TrafficKeys& other) const;
};

/// A node's key pair.
class Identity
{
public:
    explicit Identity(const Key& seed);

    const PublicKey& public_key() const { return d_public_key; }
    ByteView node_hint() const { return ByteView(d_public_key).first(node_hint_size); }
    ByteView router_hint() const { return ByteView(d_public_key).first(router_hint_size); }

    Bytes sign(ByteView message) const { return crypto::sign(d_seed, message); }

    /// The keys shared with a peer. Empty if `peer` is not a sound public key.
    std::optional<TrafficKeys> pairwise_keys(const PublicKey& peer) const;

private:
    Key d_seed;
    PublicKey d_public_key;
};

/// What the members of a channel derive from its key.
struct Channel {
    explicit Channel(const Key& channel_key);

    Bytes id;
    TrafficKeys keys;
};

/// The key of a channel that anyone may join by its name, in upper or lower case.
/// \throws std::invalid_argument unless the name is printable ASCII.
Key named_channel_key(std::string_view channel_name);

} // namespace gr::hamnet70::mesh
