// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/reassembler.h"

#include "link/wire/extension.h"
#include "link/wire/frame.h"

#include <utility>

namespace gr::hamnet70::link {
namespace {

bool is_carried_by(ByteView packet, uint8_t protocol)
{
    const auto header = parse_ip_header(packet);
    if (!header)
        return false;
    const uint8_t own =
        header->family() == IpFamily::v4 ? data_protocol::ipv4 : data_protocol::ipv6;
    return protocol == own || protocol == data_protocol::automatic;
}

} // namespace

std::optional<Bytes> Reassembler::add(ByteView payload, bool segments_allowed)
{
    ByteReader reader(payload);
    uint8_t protocol = reader.u8();
    std::optional<Bytes> packet;
    if (protocol == data_protocol::segment && segments_allowed) {
        packet = add_segment(payload);
        protocol = data_protocol::automatic;
    } else {
        discard_partial();
        packet.emplace(reader.rest().begin(), reader.rest().end());
    }
    if (!packet || is_carried_by(*packet, protocol))
        return packet;
    d_counters.add(Counter::dropped_bad_packet);
    return std::nullopt;
}

std::optional<Bytes> Reassembler::add_segment(ByteView payload)
{
    const auto segment = parse_segment(payload);
    if (segment && segment->first)
        discard_partial();
    if (!segment || segment->first != d_partial.empty() ||
        d_partial.size() + segment->data.size() > max_packet_bytes) {
        d_partial.clear();
        d_counters.add(Counter::dropped_bad_segment);
        return std::nullopt;
    }
    append(d_partial, segment->data);
    return segment->last ? std::optional(std::exchange(d_partial, {})) : std::nullopt;
}

void Reassembler::discard_partial()
{
    if (!d_partial.empty())
        d_counters.add(Counter::dropped_bad_segment);
    d_partial.clear();
}

} // namespace gr::hamnet70::link
