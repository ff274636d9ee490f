// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/frame.h"

#include "phy/format/crc.h"

#include <array>

namespace gr::hamnet70::link {
namespace {

constexpr size_t fixed_header_bytes = 2;

size_t length_code(Address address) { return address.size() / 2 - 1; }

Address read_address(ByteReader& reader, size_t code)
{
    return Address::from_bytes(reader.take(2 * (code + 1)));
}

/// Of a frame whose payload still holds it; 0 if it has none.
size_t seal_size(const Frame& frame)
{
    const size_t size = frame.payload.size();
    if (frame.type == FrameType::data && size > longest_seal_bytes) {
        if (frame.payload[0] == data_protocol::sealed_chunk)
            return tag_bytes;
        return frame.payload[0] == data_protocol::sealed_over ? longest_seal_bytes : 0;
    }
    const bool ends_connection = frame.management() >= Management::connection_reset;
    return (frame.type == FrameType::empty && size == longest_seal_bytes) ||
                   (ends_connection && size == 1 + longest_seal_bytes)
               ? longest_seal_bytes
               : 0;
}

} // namespace

std::optional<Management> Frame::management() const
{
    if (type != FrameType::management || payload.empty() ||
        payload[0] > static_cast<uint8_t>(Management::disconnect))
        return std::nullopt;
    return static_cast<Management>(payload[0]);
}

Bytes serialise(const Frame& frame)
{
    Bytes bytes;
    bytes.reserve(frame_overhead(frame.src, frame.dst) + frame.payload.size());
    append_be(bytes,
              static_cast<size_t>(frame.type) << 5 | size_t{ frame.tx_request } << 4 |
                  length_code(frame.src) << 2 | length_code(frame.dst),
              1);
    append_be(bytes, (frame.tx_sequence & 0x0FU) << 4 | (frame.rx_sequence & 0x0FU), 1);
    frame.src.append_to(bytes);
    frame.dst.append_to(bytes);
    const size_t protocol_at = bytes.size();
    append(bytes, frame.payload);
    if (!frame.seal.empty() && frame.type == FrameType::data)
        bytes[protocol_at] = frame.payload[0] == data_protocol::chunk ? data_protocol::sealed_chunk
                                                                      : data_protocol::sealed_over;
    append(bytes, frame.seal);
    phy::append_crc(bytes);
    return bytes;
}

std::optional<Frame> parse_frame(ByteView bytes)
{
    if (bytes.size() < phy::crc_bytes || !phy::has_good_crc(bytes))
        return std::nullopt;
    ByteReader reader(bytes.first(bytes.size() - phy::crc_bytes));
    const uint8_t control = reader.u8();
    const uint8_t sequences = reader.u8();
    Frame frame{ .type = static_cast<FrameType>(control >> 5),
                 .tx_request = (control & 0x10) != 0,
                 .tx_sequence = static_cast<uint8_t>(sequences >> 4),
                 .rx_sequence = static_cast<uint8_t>(sequences & 0x0F),
                 .src = read_address(reader, control >> 2 & 3),
                 .dst = read_address(reader, control & 3) };
    if (!reader.ok())
        return std::nullopt;
    frame.payload.assign(reader.rest().begin(), reader.rest().end());
    return frame;
}

std::optional<Frame> parse_link_frame(ByteView bytes)
{
    auto frame = parse_frame(bytes);
    const size_t size = frame ? seal_size(*frame) : 0;
    if (size == 0)
        return frame;
    Bytes& payload = frame->payload;
    frame->seal.assign(payload.end() - static_cast<ptrdiff_t>(size), payload.end());
    payload.resize(payload.size() - size);
    if (frame->type == FrameType::data)
        payload[0] = size == tag_bytes ? data_protocol::chunk : data_protocol::over;
    return frame;
}

size_t frame_overhead(Address src, Address dst)
{
    return fixed_header_bytes + src.size() + dst.size() + phy::crc_bytes;
}

Frame management_frame(Management type, Address src, Address dst)
{
    return { .type = FrameType::management,
             .src = src,
             .dst = dst,
             .payload = { static_cast<uint8_t>(type) } };
}

std::string_view name_of(FrameType type)
{
    switch (type) {
    case FrameType::data:
        return "data";
    case FrameType::management:
        return "management";
    case FrameType::empty:
        return "empty";
    case FrameType::connectionless:
        return "connectionless";
    }
    return "reserved";
}

std::string_view name_of(Management type)
{
    constexpr std::array names{ "beacon",           "connection_request", "connection_parameters",
                                "connection_reset", "disconnect_request", "disconnect" };
    const auto index = static_cast<size_t>(type);
    return index < names.size() ? names[index] : "reserved";
}

} // namespace gr::hamnet70::link
