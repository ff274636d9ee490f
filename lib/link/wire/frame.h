// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/address.h"

namespace gr::hamnet70::link {

/// The other values of the three bits are reserved. They parse, and receivers ignore them.
enum class FrameType : uint8_t { data = 0, management = 1, empty = 2, connectionless = 4 };

/// The first payload byte of a Connection Management frame.
enum class Management : uint8_t {
    beacon = 0,
    connection_request = 1,
    connection_parameters = 2,
    connection_reset = 3,
    disconnect_request = 4,
    disconnect = 5,
};

/// The first payload byte of a Data frame.
namespace data_protocol {
inline constexpr uint8_t ipv6 = 0x00;
inline constexpr uint8_t ipv4 = 0x10;
inline constexpr uint8_t sealed_chunk = 0xF8; ///< our extensions: from here to 0xFD
inline constexpr uint8_t sealed_over = 0xF9;
inline constexpr uint8_t segment = 0xFA;
inline constexpr uint8_t chunk = 0xFB;
inline constexpr uint8_t over = 0xFC;
inline constexpr uint8_t key_answer = 0xFD;
inline constexpr uint8_t automatic = 0xFF; ///< the IP version nibble tells
} // namespace data_protocol

/// The first payload byte of a Connectionless frame.
namespace connectionless_protocol {
inline constexpr uint8_t mesh = 0xF8;
inline constexpr uint8_t dmr = 0xF9;
inline constexpr uint8_t link_extension = 0xFA;
inline constexpr uint8_t identification = 0xFD;
inline constexpr uint8_t kiss = 0xFE;
} // namespace connectionless_protocol

inline constexpr uint8_t sequence_modulus = 16;
/// With the longest callsigns.
inline constexpr size_t longest_request_bytes = 21;
inline constexpr size_t max_burst_frames = sequence_modulus - 1;

/// A chunk's seal is a tag. Any other frame's is the low bytes of its number, and a tag.
inline constexpr size_t tag_bytes = 6;
inline constexpr size_t seal_number_bytes = 2;
inline constexpr size_t longest_seal_bytes = seal_number_bytes + tag_bytes;

struct Frame {
    FrameType type = FrameType::data;
    bool tx_request = false; ///< the burst ends here and the destination may transmit
    uint8_t tx_sequence = 0;
    uint8_t rx_sequence = 0; ///< the frame expected next
    Address src;
    Address dst;
    Bytes payload; ///< from the protocol or management byte on
    Bytes seal;    ///< of a connection with keys; on the air it follows the payload

    /// Nothing for other frame types and for a missing or unknown management type.
    std::optional<Management> management() const;

    /// A client's Empty Frame and Disconnect do so without a TX request.
    bool ends_burst() const
    {
        return tx_request || type == FrameType::empty || management() == Management::disconnect;
    }

    /// With selective repeat, the two sequence numbers together name the connection.
    uint8_t connection_id() const { return static_cast<uint8_t>(tx_sequence << 4 | rx_sequence); }
    void set_connection_id(uint8_t id)
    {
        tx_sequence = id >> 4;
        rx_sequence = id & 0x0F;
    }

    bool operator==(const Frame&) const = default;
};

/// Header, payload and CRC.
Bytes serialise(const Frame& frame);

/// Nothing if the CRC is wrong or the bytes are too few for the header.
std::optional<Frame> parse_frame(ByteView bytes);

/// The same, and a sealed frame is given as it was before, with its seal apart.
std::optional<Frame> parse_link_frame(ByteView bytes);

/// The bytes that header and CRC add to a payload.
size_t frame_overhead(Address src, Address dst);

/// A management frame that holds only its type, with both sequence numbers 0.
Frame management_frame(Management type, Address src, Address dst);

/// "data", "management", "empty", "connectionless" or "reserved".
std::string_view name_of(FrameType type);
/// "beacon", "connection_request" and so on.
std::string_view name_of(Management type);

} // namespace gr::hamnet70::link
