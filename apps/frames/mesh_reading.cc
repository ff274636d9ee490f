// SPDX-License-Identifier: GPL-3.0-or-later
#include "frames/mesh_reading.h"

#include "cli/units.h"
#include "common/text.h"
#include "mesh/security/address.h"
#include "mesh/security/security.h"
#include "mesh/wire/framing.h"
#include "mesh/wire/payload.h"

#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

struct Opened {
    std::string_view channel;
    mesh::Plaintext plaintext;
};

/// Another channel may share the id, so the MIC decides.
std::optional<Opened> open_well_known(const mesh::Packet& packet)
{
    static const std::array channels{
        std::pair{ "public", mesh::Channel(mesh::named_channel_key("public")) },
        std::pair{ "emergency", mesh::Channel(mesh::named_channel_key("emergency")) },
    };
    for (const auto& [name, channel] : channels)
        if (packet.type == mesh::PacketType::multicast && packet.channel == channel.id)
            if (auto plaintext = unseal(packet, mesh::PacketKeys::multicast(channel)))
                return Opened{ name, std::move(*plaintext) };
    return std::nullopt;
}

/// The hint by which the mesh's own programs name a node.
std::string node_text(ByteView address)
{
    return address.empty() ? "" : mesh::address_text(address.first(mesh::node_hint_size));
}

/// As the text in UMSH's own examples does. No node shows it, but a listener can read it.
bool lacks_options(ByteView text_payload)
{
    return text_payload.size() > 1 && std::ranges::count(text_payload, mesh::end_of_options) == 0;
}

std::string content_of(ByteView payload, mesh::PacketType type)
{
    using mesh::MacCommand;
    if (payload.empty())
        return type == mesh::PacketType::broadcast ? "beacon" : "";
    if (has_type(mesh::PayloadType::node_identity, payload))
        return "identity";
    for (const auto& [command, words] :
         { std::pair{ MacCommand::identity_request, "identity request" },
           std::pair{ MacCommand::echo_request, "echo request" },
           std::pair{ MacCommand::echo_response, "echo response" } })
        if (argument_of(command, payload))
            return words;
    return fmt::format("payload type {}, {}", payload[0], counted(payload.size(), "byte"));
}

} // namespace

MeshReading read_mesh(const mesh::Packet& packet)
{
    const auto opened = open_well_known(packet);
    MeshReading reading{
        .type = packet.type,
        .callsign = mesh::callsign_text(packet.operator_callsign()),
        .source = node_text(opened ? opened->plaintext.source : packet.clear_source()),
        .destination = node_text(packet.clear_destination()),
        .channel = opened ? std::string(opened->channel) : to_hex(packet.channel),
        .hops = packet.repeaters_crossed(),
        .encrypted = packet.is_encrypted(),
    };
    if (packet.flood_hops)
        reading.hops_left = packet.flood_hops->remaining;
    const ByteView payload = opened ? opened->plaintext.payload : packet.payload;
    if (reading.encrypted && !opened)
        reading.content = "encrypted";
    else if (const auto text = mesh::text_of(payload))
        reading.text = printable(*text);
    else if (has_type(mesh::PayloadType::text, payload) && lacks_options(payload))
        reading.text = printable(std::string(payload.begin() + 1, payload.end()));
    else
        reading.content = content_of(payload, packet.type);
    return reading;
}

std::string describe(const MeshReading& reading)
{
    std::string line = fmt::format("mesh {}", name(reading.type));
    std::ranges::replace(line, '_', ' ');
    if (!reading.callsign.empty() && !reading.source.empty())
        line += fmt::format(" from {} ({})", reading.callsign, reading.source);
    else if (!reading.callsign.empty() || !reading.source.empty())
        line += " from " + reading.callsign + reading.source;
    if (!reading.destination.empty())
        line += " to " + reading.destination;
    if (!reading.channel.empty())
        line += " on channel " + reading.channel;
    line += ", " + counted(reading.hops, "hop");
    if (reading.hops_left)
        line += fmt::format(", {} left", *reading.hops_left);
    if (reading.text)
        return line + ": \"" + *reading.text + '"';
    return reading.content.empty() ? line : line + ": " + reading.content;
}

} // namespace gr::hamnet70::app
