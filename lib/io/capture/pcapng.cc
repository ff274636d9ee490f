// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/capture/pcapng.h"

#include "io/file/byte_stream.h"

#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

constexpr uint32_t section_header_block = 0x0A0D0D0A;
constexpr uint32_t interface_description_block = 1;
constexpr uint32_t enhanced_packet_block = 6;
constexpr uint16_t opt_comment = 1;
constexpr uint16_t shb_userappl = 4;
constexpr uint16_t if_name = 2;
constexpr uint16_t epb_flags = 2;
constexpr uint16_t linktype_user0 = 147;

void append_padded(Bytes& to, ByteView bytes)
{
    append(to, bytes);
    to.resize((to.size() + 3) / 4 * 4);
}

void append_option(Bytes& body, uint16_t code, ByteView value)
{
    append_le(body, code, 2);
    append_le(body, value.size(), 2);
    append_padded(body, value);
}

/// The body ends in options.
Bytes make_block(uint32_t type, ByteView body)
{
    const size_t size = body.size() + 16;
    Bytes block;
    append_le(block, type, 4);
    append_le(block, size, 4);
    append(block, body);
    append_le(block, 0, 4); // the end of the options
    append_le(block, size, 4);
    return block;
}

} // namespace

Bytes pcapng_header()
{
    Bytes section;
    append_le(section, 0x1A2B3C4D, 4); // byte order
    append_le(section, 1, 4);          // version 1.0
    append_le(section, UINT64_MAX, 8); // length not known
    append_option(section, shb_userappl, as_bytes("gr-hamnet70"));

    Bytes interface;
    append_le(interface, linktype_user0, 4);
    append_le(interface, 0, 4); // packets are never cut
    append_option(interface, if_name, as_bytes("hamnet70"));

    Bytes header = make_block(section_header_block, section);
    append(header, make_block(interface_description_block, interface));
    return header;
}

Bytes pcapng_packet(ByteView frame,
                    double unix_s,
                    Direction direction,
                    const std::optional<phy::SignalReport>& signal)
{
    const uint64_t time_us = unix_s > 0 && unix_s < 1e12 ? std::llround(unix_s * 1e6) : 0;
    Bytes body;
    append_le(body, 0, 4); // interface
    append_le(body, time_us >> 32, 4);
    append_le(body, time_us, 4);
    append_le(body, frame.size(), 4); // captured
    append_le(body, frame.size(), 4); // on the air
    append_padded(body, frame);

    Bytes flags;
    append_le(flags, direction == Direction::received ? 1 : 2, 4);
    append_option(body, epb_flags, flags);
    if (signal) // the dissector reads this text
        append_option(body, opt_comment,
                      as_bytes(fmt::format("{}, Es/N0 {:.1f} dB, offset {:.0f} Hz, {:.1f} dBFS",
                                           signal->modcod->name, signal->esn0_db, signal->cfo_hz,
                                           signal->level_dbfs)));
    return make_block(enhanced_packet_block, body);
}

} // namespace gr::hamnet70::io
