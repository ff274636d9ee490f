// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/extension.h"

#include "link/wire/fields.h"
#include "link/wire/frame.h"

namespace gr::hamnet70::link {
namespace {

/// Where a report has its version.
constexpr uint8_t slots_mark = 0x80;
constexpr uint8_t wants_report_flag = 0x01;
constexpr uint8_t wants_short_bursts_flag = 0x02;
constexpr uint8_t first_flag = 0x80;
constexpr uint8_t last_flag = 0x40;

} // namespace

Bytes serialise(const Report& report)
{
    const uint8_t flags = flag_if(report.wants_report, wants_report_flag) |
                          flag_if(report.short_bursts, wants_short_bursts_flag);
    return { connectionless_protocol::link_extension, extension_version, flags,
             encode_esn0(report.esn0_db) };
}

std::optional<Report> parse_report(ByteView payload)
{
    ByteReader reader(payload);
    if (reader.u8() != connectionless_protocol::link_extension || reader.u8() != extension_version)
        return std::nullopt;
    const uint8_t flags = reader.u8();
    const uint8_t esn0 = reader.u8();
    if (!reader.ok())
        return std::nullopt;
    return Report{ .wants_report = (flags & wants_report_flag) != 0,
                   .short_bursts = (flags & wants_short_bursts_flag) != 0,
                   .esn0_db = decode_esn0(esn0) };
}

Bytes serialise(const Slots& slots)
{
    Bytes payload{ connectionless_protocol::link_extension, slots_mark };
    append_be(payload, slots.count, 1);
    append_be(payload, slots.crowd, 2);
    return payload;
}

std::optional<Slots> parse_slots(ByteView payload)
{
    ByteReader reader(payload);
    const bool is_ours =
        reader.u8() == connectionless_protocol::link_extension && reader.u8() == slots_mark;
    const Slots slots{ reader.u8(), reader.u16() };
    const bool sound = is_ours && reader.ok() && slots.count > 0 && slots.crowd >= slots.count;
    return sound ? std::optional(slots) : std::nullopt;
}

Bytes serialise(const Segment& segment)
{
    Bytes payload(segment_header_bytes + segment.data.size());
    payload[0] = data_protocol::segment;
    payload[1] = flag_if(segment.first, first_flag) | flag_if(segment.last, last_flag);
    std::copy(segment.data.begin(), segment.data.end(), payload.begin() + segment_header_bytes);
    return payload;
}

std::optional<Segment> parse_segment(ByteView payload)
{
    if (payload.size() <= segment_header_bytes || payload[0] != data_protocol::segment)
        return std::nullopt;
    return Segment{ .first = (payload[1] & first_flag) != 0,
                    .last = (payload[1] & last_flag) != 0,
                    .data = payload.subspan(segment_header_bytes) };
}

} // namespace gr::hamnet70::link
