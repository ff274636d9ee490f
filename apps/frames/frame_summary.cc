// SPDX-License-Identifier: GPL-3.0-or-later
#include "frames/frame_summary.h"

#include "common/text.h"
#include "link/ip/header_compression.h"
#include "link/keys/challenge.h"
#include "link/radio/identification.h"
#include "link/wire/extension.h"
#include "link/wire/fields.h"
#include "link/wire/parameters.h"
#include "link/wire/stream.h"
#include "mesh/wire/framing.h"

#include <algorithm>
#include <arpa/inet.h>
#include <array>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr size_t ipv4_bytes = 4;
constexpr size_t ipv6_bytes = 16;

std::string address_text(ByteView address)
{
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(address.size() == ipv4_bytes ? AF_INET : AF_INET6, address.data(), text.data(),
              text.size());
    return text.data();
}

std::string endpoint_text(ByteView address, uint16_t port)
{
    return address.size() == ipv4_bytes ? fmt::format("{}:{}", address_text(address), port)
                                        : fmt::format("[{}]:{}", address_text(address), port);
}

std::string describe_icmp(bool version_6, ByteReader body)
{
    struct Kind {
        bool version_6;
        uint8_t type;
        std::string_view name;
    };
    static constexpr auto kinds = std::to_array<Kind>({
        { false, 0, "echo reply" },
        { false, 3, "unreachable" },
        { false, 8, "echo request" },
        { false, 11, "time exceeded" },
        { true, 1, "unreachable" },
        { true, 2, "packet too big" },
        { true, 3, "time exceeded" },
        { true, 128, "echo request" },
        { true, 129, "echo reply" },
        { true, 133, "router solicitation" },
        { true, 134, "router advertisement" },
        { true, 135, "neighbour solicitation" },
        { true, 136, "neighbour advertisement" },
        { true, 143, "multicast listener report" },
    });
    const std::string_view protocol = version_6 ? "ICMPv6" : "ICMP";
    const uint8_t type = body.u8();
    body.take(5);
    const uint16_t sequence = body.u16();
    const auto* kind = std::find_if(kinds.begin(), kinds.end(), [&](const Kind& known) {
        return known.version_6 == version_6 && known.type == type;
    });
    if (!body.ok())
        return fmt::format("{}, cut short", protocol);
    if (kind == kinds.end())
        return fmt::format("{} type {}", protocol, type);
    if (kind->name.starts_with("echo"))
        return fmt::format("{} {} {}", protocol, kind->name, sequence);
    return fmt::format("{} {}", protocol, kind->name);
}

std::string describe_tcp_flags(uint8_t flags)
{
    constexpr std::array names{ " FIN", " SYN", " RST", " PSH", " ACK" };
    std::string text;
    for (size_t bit = 0; bit < names.size(); bit++)
        text += (flags >> bit & 1) != 0 ? names[bit] : "";
    return text;
}

std::string describe_transport(ByteView src, ByteView dst, uint8_t protocol, ByteReader body)
{
    const std::string hosts = address_text(src) + " > " + address_text(dst);
    if (protocol == IPPROTO_ICMP || protocol == IPPROTO_ICMPV6)
        return hosts + " " + describe_icmp(protocol == IPPROTO_ICMPV6, body);
    if (protocol == IPPROTO_FRAGMENT)
        return hosts + " fragment";
    const uint16_t src_port = body.u16();
    const uint16_t dst_port = body.u16();
    if ((protocol != IPPROTO_TCP && protocol != IPPROTO_UDP) || !body.ok())
        return fmt::format("{} protocol {}", hosts, protocol);
    const std::string ends = endpoint_text(src, src_port) + " > " + endpoint_text(dst, dst_port);
    body.take(9);
    return protocol == IPPROTO_UDP ? ends + " UDP" : ends + " TCP" + describe_tcp_flags(body.u8());
}

std::string describe_ipv4(ByteReader packet)
{
    const size_t header_bytes = 4 * (packet.u8() & 0x0FU);
    packet.take(5);
    const bool later_fragment = (packet.u16() & 0x1FFF) != 0;
    packet.take(1);
    const uint8_t protocol = packet.u8();
    packet.take(2);
    const ByteView src = packet.take(ipv4_bytes);
    const ByteView dst = packet.take(ipv4_bytes);
    packet.take(header_bytes - 20); // a length below 20 wraps round and fails
    if (!packet.ok())
        return "IPv4, malformed";
    return "IPv4 " + describe_transport(
                         src, dst, later_fragment ? uint8_t{ IPPROTO_FRAGMENT } : protocol, packet);
}

std::string describe_ipv6(ByteReader packet)
{
    packet.take(6);
    uint8_t protocol = packet.u8();
    packet.take(1);
    const ByteView src = packet.take(ipv6_bytes);
    const ByteView dst = packet.take(ipv6_bytes);
    while (packet.ok() && (protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING ||
                           protocol == IPPROTO_DSTOPTS)) {
        protocol = packet.u8();
        packet.take(8 * size_t{ packet.u8() } + 6);
    }
    return packet.ok() ? "IPv6 " + describe_transport(src, dst, protocol, packet)
                       : "IPv6, malformed";
}

std::string describe_ip(ByteView packet)
{
    const int version = packet.empty() ? 0 : packet[0] >> 4;
    if (version == 4)
        return describe_ipv4(ByteReader(packet));
    return version == 6 ? describe_ipv6(ByteReader(packet)) : "not an IP packet";
}

std::string describe_data(uint8_t protocol, ByteView body)
{
    namespace id = link::data_protocol;
    constexpr uint8_t first_segment = 0x80;
    if (protocol == id::ipv4 || protocol == id::ipv6 || protocol == id::automatic)
        return describe_ip(body);
    if (protocol != id::segment || body.empty())
        return fmt::format("protocol {:#04x}", protocol);
    return (body[0] & first_segment) != 0 ? "first segment of " + describe_ip(body.subspan(1))
                                          : "later segment";
}

std::string describe_chunk(const link::Chunk& chunk)
{
    ByteReader reader(chunk.data.subspan(chunk.continued));
    std::string first;
    size_t packets = 0;
    for (; !reader.empty(); packets++) {
        const size_t size = link::read_varint(reader);
        const bool whole = size <= reader.rest().size();
        const ByteView packet = reader.take(std::min(size, reader.rest().size()));
        const auto plain = link::whole_packet_in(packet);
        if (packets == 0)
            first = (whole ? "" : "start of ") +
                    (plain ? describe_ip(*plain) : "UDP with a compressed header");
    }
    if (packets == 0)
        return "later segment";
    return packets == 1 ? first : fmt::format("{}, and {} more", first, packets - 1);
}

std::string describe_over(const link::Over& over)
{
    const size_t gaps = over.receipts.ordinary.runs.size() + over.receipts.voice.runs.size();
    const auto chunk = link::parse_chunk(over.chunk);
    return fmt::format("{}end of turn {}{}{}{}", chunk ? describe_chunk(*chunk) + "; " : "",
                       over.turn, gaps > 0 ? fmt::format(", {} missing", gaps) : "",
                       over.esn0_db ? fmt::format(", hears {:.1f} dB", *over.esn0_db) : "",
                       over.backoff_db ? fmt::format(", power {} dB", -*over.backoff_db) : "");
}

std::string describe_offer(const link::Offer& offer)
{
    return fmt::format("offers connection {}{}{}{}", offer.connection_id,
                       offer.ladder ? ", LDPC" : "", offer.power_control ? ", power control" : "",
                       offer.short_address ? ", short address " + offer.short_address->to_string()
                                           : "");
}

std::string describe_management(const link::Frame& frame)
{
    constexpr uint8_t ipv6_address = 0x00;
    constexpr uint8_t ipv4_address = 0x08;
    const auto kind = frame.management();
    if (!kind)
        return fmt::format("unknown type {:#04x}", frame.payload[0]);
    std::string text(name_of(*kind));
    std::replace(text.begin(), text.end(), '_', ' ');
    ByteReader blocks(ByteView(frame.payload).subspan(1));
    while (*kind == link::Management::connection_parameters && !blocks.empty()) {
        const uint8_t type = blocks.u8();
        const ByteView value = blocks.take(blocks.u8());
        if ((type == ipv4_address && value.size() == ipv4_bytes) ||
            (type == ipv6_address && value.size() == ipv6_bytes))
            text += " " + address_text(value);
    }
    if (*kind != link::Management::connection_parameters)
        return text;
    const auto parameters = link::parse_parameters(frame.payload);
    if (parameters && parameters->announcement && parameters->announcement->offer)
        text += ", " + describe_offer(*parameters->announcement->offer);
    if (parameters && !parameters->routes.empty())
        text += ", routes " + link::join(parameters->routes);
    if (parameters && parameters->challenge)
        text += ", asks for the key";
    return text;
}

std::string describe_dmr(const dmr::Frame& burst)
{
    const dmr::Call call = burst.call();
    return fmt::format("DMR {} from {} to {} {}, slot {}", burst_kind(burst), call.src,
                       call.is_private ? "user" : "talkgroup", call.dst, burst.slot());
}

std::string describe_connectionless(const link::Frame& frame)
{
    if (link::is_identification(frame))
        return "identification: " +
               printable(std::string(frame.payload.begin() + 1, frame.payload.end()));
    switch (frame.payload[0]) {
    case link::connectionless_protocol::mesh: {
        const auto packet = mesh::Packet::parse(ByteView(frame.payload).subspan(1));
        return packet ? describe(read_mesh(*packet))
                      : fmt::format("mesh packet, malformed: {}", name(*packet.refusal()));
    }
    case link::connectionless_protocol::dmr: {
        const auto burst = dmr_in(frame);
        return burst ? describe_dmr(*burst) : "DMR datagram, malformed";
    }
    case link::connectionless_protocol::link_extension: {
        if (const auto slots = link::parse_slots(frame.payload))
            return fmt::format("{} slots for a crowd of {}", slots->count, slots->crowd);
        const auto report = link::parse_report(frame.payload);
        return report && report->esn0_db
                   ? fmt::format("link report, hears {:.1f} dB", *report->esn0_db)
                   : "link report";
    }
    default:
        return fmt::format("protocol {:#04x}", frame.payload[0]);
    }
}

} // namespace

FrameKind kind_of(const link::Frame& frame)
{
    if (frame.type == link::FrameType::empty)
        return FrameKind::poll;
    if (const auto management = frame.management())
        return management == link::Management::beacon ? FrameKind::beacon : FrameKind::connection;
    if (frame.payload.empty())
        return FrameKind::other;
    if (link::is_key_answer(frame))
        return FrameKind::connection;
    if (const auto over = link::over_in(frame); over && !over->chunk.empty())
        return FrameKind::data;
    if (frame.type == link::FrameType::data)
        return frame.payload[0] == link::data_protocol::over ? FrameKind::turn : FrameKind::data;
    if (frame.type != link::FrameType::connectionless)
        return FrameKind::other;
    switch (frame.payload[0]) {
    case link::connectionless_protocol::mesh:
        return FrameKind::mesh;
    case link::connectionless_protocol::dmr:
        return FrameKind::dmr;
    case link::connectionless_protocol::link_extension:
        return FrameKind::report;
    default:
        return link::is_identification(frame) ? FrameKind::id : FrameKind::other;
    }
}

std::optional<MeshReading> mesh_in(const link::Frame& frame)
{
    if (const auto bytes = mesh::packet_in(frame))
        if (const auto packet = mesh::Packet::parse(*bytes))
            return read_mesh(*packet);
    return std::nullopt;
}

std::optional<dmr::Frame> dmr_in(const link::Frame& frame)
{
    return kind_of(frame) == FrameKind::dmr ? dmr::Frame::parse(ByteView(frame.payload).subspan(1))
                                            : std::nullopt;
}

std::string_view burst_kind(const dmr::Frame& burst)
{
    if (burst.is_voice_header())
        return "voice header";
    if (burst.is_terminator())
        return "terminator";
    return burst.voice_burst() ? "voice" : "data";
}

std::string summarise(const link::Frame& frame)
{
    if (frame.type == link::FrameType::empty)
        return frame.tx_request ? "poll" : "acknowledgement";
    if (frame.payload.empty())
        return "no payload";
    switch (frame.type) {
    case link::FrameType::data:
        if (link::is_key_answer(frame))
            return "answer with the key";
        if (const auto chunk = link::parse_chunk(frame.payload))
            return describe_chunk(*chunk);
        if (const auto over = link::parse_over(frame.payload))
            return describe_over(*over);
        return describe_data(frame.payload[0], ByteView(frame.payload).subspan(1));
    case link::FrameType::management:
        return describe_management(frame);
    case link::FrameType::connectionless:
        return describe_connectionless(frame);
    default:
        return fmt::format("type {}", static_cast<int>(frame.type));
    }
}

} // namespace gr::hamnet70::app
