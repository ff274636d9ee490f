// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/config.h"
#include "mesh/common/recent_map.h"
#include "mesh/security/security.h"

namespace gr::hamnet70::mesh {

/// A packet that is meant for this node, and authentic if it has a MIC.
struct Opened {
    Plaintext plaintext{};
    /// The sender's whole key, if the packet gives it or exactly one known node fits its hint.
    /// Only a unicast proves it: any member of a channel, and any broadcast, can claim any source.
    std::optional<PublicKey> sender{};
    /// An index into NodeConfig::channel_keys.
    std::optional<size_t> channel{};
};

/// The node's identity, its channels and the nodes that it knows.
class Keyring
{
public:
    static constexpr size_t max_learnt_peers = 512;

    /// \throws std::invalid_argument if a configured peer is not a public key.
    explicit Keyring(const NodeConfig& config);

    const Identity& identity() const { return d_identity; }
    const std::vector<Channel>& channels() const { return d_channels; }

    /// From now on the peer may name itself by its hint. False if it is not a public key.
    bool learn(const PublicKey& peer);

    /// These may do so for good, however many others are learnt. The map must outlive this.
    void know_pinned(const std::map<Bytes, PublicKey>& pins) { d_pins = &pins; }

    /// Tries every key that fits the hints of a packet other than an ack.
    Result<Opened> open(const Packet& packet) const;

    /// The keys for a packet to a peer, a channel, or a peer on a channel.
    Result<PacketKeys> keys_for(const std::optional<PublicKey>& peer,
                                std::optional<size_t> channel) const;

private:
    std::optional<TrafficKeys> pairwise_keys(const PublicKey& peer) const;
    std::vector<PublicKey> candidates(ByteView source) const;
    Opened from_claimed_source(Plaintext plaintext, std::optional<size_t> channel) const;
    Result<Opened> open_on_channel(const Packet& packet, size_t channel) const;
    Result<Opened> open_unicast(const Packet& packet,
                                const Addresses& addresses,
                                std::optional<size_t> channel) const;

    Identity d_identity;
    std::vector<Channel> d_channels;
    std::vector<Key> d_secrets;
    std::map<PublicKey, TrafficKeys> d_configured_peers;
    const std::map<Bytes, PublicKey>* d_pins = nullptr;
    RecentMap<PublicKey, TrafficKeys> d_learnt_peers{ max_learnt_peers };
};

} // namespace gr::hamnet70::mesh
