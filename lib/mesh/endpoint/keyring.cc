// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/keyring.h"

#include "common/require.h"

namespace gr::hamnet70::mesh {

Keyring::Keyring(const NodeConfig& config)
    : d_identity(config.private_key),
      d_channels(config.channel_keys.begin(), config.channel_keys.end()),
      d_secrets(config.channel_keys)
{
    d_secrets.push_back(config.private_key);
    for (const PublicKey& peer : config.peers) {
        const auto keys = d_identity.pairwise_keys(peer);
        // It may be a secret, so the message quotes little of it.
        require(keys.has_value(), "peer " + to_hex(ByteView(peer).first(2)) +
                                      "... is not a public key; is it a private one?");
        d_configured_peers.emplace(peer, *keys);
    }
}

bool Keyring::learn(const PublicKey& peer)
{
    const auto keys = pairwise_keys(peer);
    if (keys && !d_configured_peers.contains(peer))
        d_learnt_peers[peer] = *keys;
    return keys.has_value();
}

Result<Opened> Keyring::open(const Packet& packet) const
{
    if (packet.type == PacketType::broadcast)
        return from_claimed_source({ .source = packet.source, .payload = packet.payload }, {});
    if (!packet.is_on_channel())
        return open_unicast(packet, { packet.destination, packet.source }, {});

    // Two channels may share an id.
    Result<Opened> opened = Reason::unknown_channel;
    for (size_t channel = 0; channel < d_channels.size() && !opened; ++channel)
        if (d_channels[channel].id == packet.channel)
            opened = open_on_channel(packet, channel);
    return opened;
}

Result<PacketKeys> Keyring::keys_for(const std::optional<PublicKey>& peer,
                                     std::optional<size_t> channel) const
{
    if (channel && *channel >= d_channels.size())
        return Reason::unknown_channel;
    if (!peer)
        return PacketKeys::multicast(d_channels.at(channel.value()));
    const auto pairwise = pairwise_keys(*peer);
    if (!pairwise || std::ranges::count(d_secrets, *peer) > 0)
        return Reason::bad_key;
    return channel ? PacketKeys::blind(*pairwise, d_channels[*channel])
                   : PacketKeys::unicast(*pairwise);
}

std::optional<TrafficKeys> Keyring::pairwise_keys(const PublicKey& peer) const
{
    if (const auto found = d_configured_peers.find(peer); found != d_configured_peers.end())
        return found->second;
    if (const TrafficKeys* keys = d_learnt_peers.find(peer))
        return *keys;
    return d_identity.pairwise_keys(peer);
}

std::vector<PublicKey> Keyring::candidates(ByteView source) const
{
    if (source.size() == public_key_size)
        return { to_key(source) };
    std::vector<PublicKey> keys;
    const auto collect = [&](const auto& peers) {
        for (const auto& peer : peers)
            if (identifies(source, peer.first))
                keys.push_back(peer.first);
    };
    collect(d_configured_peers);
    collect(d_learnt_peers.slots());
    if (d_pins != nullptr)
        for (const auto& [callsign, key] : *d_pins)
            if (identifies(source, key) && std::ranges::count(keys, key) == 0)
                keys.push_back(key);
    return keys;
}

Opened Keyring::from_claimed_source(Plaintext plaintext, std::optional<size_t> channel) const
{
    const std::vector<PublicKey> senders = candidates(plaintext.source);
    return { .plaintext = std::move(plaintext),
             .sender = senders.size() == 1 ? std::optional(senders.front()) : std::nullopt,
             .channel = channel };
}

Result<Opened> Keyring::open_on_channel(const Packet& packet, size_t channel) const
{
    if (packet.is_blind())
        return open_unicast(packet, blind_addresses(packet, d_channels[channel].keys.encryption),
                            channel);
    auto plaintext = unseal(packet, PacketKeys::multicast(d_channels[channel]));
    if (!plaintext)
        return Reason::bad_mic;
    return from_claimed_source(std::move(*plaintext), channel);
}

Result<Opened> Keyring::open_unicast(const Packet& packet,
                                     const Addresses& addresses,
                                     std::optional<size_t> channel) const
{
    if (!identifies(addresses.destination, d_identity.public_key()))
        return Reason::other_destination;
    Reason refusal = Reason::unknown_source;
    for (const PublicKey& sender : candidates(addresses.source)) {
        const auto keys = keys_for(sender, channel);
        if (auto plaintext = keys ? unseal(packet, *keys) : std::nullopt)
            return Opened{ .plaintext = std::move(*plaintext),
                           .sender = sender,
                           .channel = channel };
        refusal = keys.refusal().value_or(Reason::bad_mic);
    }
    return refusal;
}

} // namespace gr::hamnet70::mesh
