// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/well_known.h"

#include "mesh/wire/payload.h"

namespace gr::hamnet70::mesh {
namespace {

constexpr OptionNumber signature_option{ 65000 };

const std::array<std::pair<Channel, ChannelKind>, 2>& well_known_channels()
{
    static const std::array channels{
        std::pair{ Channel(named_channel_key("public")), ChannelKind::public_chat },
        std::pair{ Channel(named_channel_key("emergency")), ChannelKind::emergency },
    };
    return channels;
}

/// A text message taken apart.
struct Text {
    explicit Text(ByteView payload)
    {
        ByteView rest = payload.subspan(1);
        options = *Options::parse(rest);
        marker_and_body.assign(rest.begin(), rest.end());
    }

    Bytes payload() const
    {
        Bytes bytes{ static_cast<uint8_t>(PayloadType::text) };
        options.append_to(bytes);
        append(bytes, marker_and_body);
        return bytes;
    }

    Options options;
    Bytes marker_and_body;
};

/// The associated data binds the text to its source, callsign, channel and frame counter.
Bytes signed_bytes(const Packet& packet, Text text)
{
    text.options.remove(signature_option);
    const Bytes associated = packet.associated_data();
    Bytes bytes = crypto::bytes_of("hamnet70-signed-text-1");
    append_be(bytes, associated.size(), 2);
    append(bytes, associated);
    append(bytes, text.payload());
    return bytes;
}

bool is_signed(const Packet& packet)
{
    const Text text(packet.payload);
    const Bytes* signature = text.options.find(signature_option);
    return signature != nullptr &&
           crypto::verify(to_key(packet.source), signed_bytes(packet, text), *signature);
}

} // namespace

ChannelKind kind_of(const Channel& channel)
{
    for (const auto& [known, kind] : well_known_channels()) {
        if (known.keys.mic == channel.keys.mic)
            return kind;
    }
    return ChannelKind::ordinary;
}

ChannelKind kind_of(const Packet& packet)
{
    // Another channel may share the id, so the MIC decides.
    for (const auto& [known, kind] : well_known_channels()) {
        if (packet.type == PacketType::multicast && packet.channel == known.id &&
            unseal(packet, PacketKeys::multicast(known)))
            return kind;
    }
    return ChannelKind::ordinary;
}

unsigned hop_limit(ChannelKind kind, bool has_region)
{
    if (kind == ChannelKind::ordinary)
        return max_flood_hops;
    return has_region ? 7 : 5;
}

bool may_show(ChannelKind kind, const Packet& packet, const Plaintext& plaintext)
{
    if (kind == ChannelKind::ordinary || !has_type(PayloadType::text, plaintext.payload))
        return true;
    // Version 1.0 sends blind unicasts on `public`. Their MIC proves the sender.
    if (kind == ChannelKind::public_chat)
        return packet.full_source || packet.is_blind();
    return packet.full_source && !packet.is_encrypted() && is_signed(packet);
}

void sign_text(Packet& packet, const Identity& identity)
{
    Text text(packet.payload);
    text.options.set(signature_option, identity.sign(signed_bytes(packet, text)));
    packet.payload = text.payload();
}

} // namespace gr::hamnet70::mesh
