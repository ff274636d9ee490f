// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/composer.h"

#include "mesh/wire/payload.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

namespace {

/// Makes room for the salt in a message of the greatest length.
constexpr size_t shorter_mic_size = 12;

} // namespace

Composer::Composer(const NodeConfig& config, const Keyring& keyring, const Routes& routes)
    : d_mode(config.mode),
      d_extensions(config.extensions),
      d_callsign(config.callsign),
      d_random(config.seed + 2),
      d_keyring(keyring),
      d_routes(routes)
{
}

Result<Draft> Composer::compose(Message message)
{
    const PublicKey& own_key = d_keyring.identity().public_key();
    if (message.destination == own_key)
        return Reason::addressed_to_this_node;
    if (message.channel && *message.channel >= d_keyring.channels().size())
        return Reason::unknown_channel;
    auto kind =
        message.channel ? kind_of(d_keyring.channels()[*message.channel]) : ChannelKind::ordinary;
    // A channel whose key everyone has hides nothing, and allows no blind unicast.
    if (message.destination && kind != ChannelKind::ordinary) {
        message.channel.reset();
        kind = ChannelKind::ordinary;
    }
    if (!is_allowed(message.payload, message.packet_type()))
        return Reason::payload_type_not_allowed;
    const bool secured = message.destination || message.channel;
    const auto keys =
        secured ? d_keyring.keys_for(message.destination, message.channel) : PacketKeys{};
    if (!keys)
        return *keys.refusal();

    const bool is_text = has_type(PayloadType::text, message.payload);
    Draft draft{ .packet = packet_for(message, kind),
                 .keys = *keys,
                 .flood = d_routes.full_flood(),
                 .needs_signature = is_text && kind == ChannelKind::emergency };
    draft.flood.flood_hops =
        std::min(draft.flood.flood_hops, hop_limit(kind, draft.flood.region.has_value()));
    Packet& packet = draft.packet;
    if (draft.needs_signature)
        sign_text(packet, d_keyring.identity()); // For its length: seal() signs again.

    // The whole key costs 1.5 ms on this PHY, and reaches a peer that is new or has restarted.
    for (const size_t size : { public_key_size, node_hint_size }) {
        packet.full_source = size == public_key_size;
        packet.source.assign(own_key.begin(), own_key.begin() + size);
        if (has_room_for_route(packet, draft.flood.repeaters())) {
            if (secured)
                add_salt(draft);
            return draft;
        }
        if (is_text && kind != ChannelKind::ordinary)
            break;
    }
    return Reason::message_too_long;
}

Composer::Sealed Composer::seal(const Draft& draft, uint32_t frame_counter) const
{
    Sealed sealed{ .packet = draft.packet, .ack_trailer = {} };
    sealed.packet.security.frame_counter = frame_counter;
    if (draft.needs_signature)
        sign_text(sealed.packet, d_keyring.identity());
    sealed.ack_trailer = mesh::seal(sealed.packet, draft.keys);
    return sealed;
}

/// Without it, a node that has lost its counter could build an earlier packet again, bit for bit.
/// The destination would then repeat its ack for a message that it does not deliver.
void Composer::add_salt(Draft& draft)
{
    Packet& packet = draft.packet;
    packet.security.salt = static_cast<uint16_t>(d_random());
    if (!has_room_for_route(packet, draft.flood.repeaters())) {
        packet.security.mic_size = shorter_mic_size;
        packet.trailer.resize(shorter_mic_size);
    }
}

Packet Composer::packet_for(const Message& message, ChannelKind kind)
{
    Packet packet{ .type = message.packet_type(), .payload = message.payload };
    if (message.destination)
        packet.destination.assign(message.destination->begin(),
                                  message.destination->begin() + node_hint_size);
    if (message.channel)
        packet.channel = d_keyring.channels().at(*message.channel).id;
    if (packet.is_secured()) {
        packet.security.encrypted = d_mode == Mode::unlicensed && kind != ChannelKind::emergency;
        packet.trailer.resize(packet.security.mic_size);
    } else if (message.payload.empty() && d_extensions) {
        // Repeaters would take the beacon of a node that has restarted for its last one.
        packet.options.add(OptionNumber::nonce, new_nonce());
    }
    if (d_mode == Mode::licensed)
        packet.options.add(OptionNumber::operator_callsign, d_callsign);
    return packet;
}

} // namespace gr::hamnet70::mesh
