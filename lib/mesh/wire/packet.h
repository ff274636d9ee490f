// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "mesh/wire/options.h"
#include "mesh/wire/reason.h"

#include <optional>

namespace gr::hamnet70::mesh {

inline constexpr size_t max_packet_size = 255;
inline constexpr unsigned max_flood_hops = 15;

// Nodes are named by their public key, or by a prefix of it: a hint.
inline constexpr size_t public_key_size = 32;
inline constexpr size_t node_hint_size = 3;
inline constexpr size_t router_hint_size = 2;
inline constexpr size_t channel_id_size = 2;
inline constexpr size_t ack_mic_size = 4;
inline constexpr size_t ack_trailer_size = 8;

enum class PacketType : uint8_t {
    broadcast = 0,
    ack = 1,
    unicast = 2,
    unicast_ack_requested = 3,
    multicast = 4,
    blind_unicast = 6,
    blind_unicast_ack_requested = 7,
};

std::string_view name(PacketType type);

/// The FHOPS field. Both counts run from 0 to 15.
struct FloodHops {
    unsigned remaining = 0;
    unsigned accumulated = 0;
    bool operator==(const FloodHops&) const = default;
};

/// The SECINFO field.
struct SecurityInfo {
    bool encrypted = false;
    size_t mic_size = 16; ///< 4, 8, 12 or 16.
    uint32_t frame_counter = 0;
    std::optional<uint16_t> salt{};

    void append_to(Bytes& output) const;
    bool operator==(const SecurityInfo&) const = default;
};

/// A UMSH packet as anyone can read it, without keys. Fields that its type lacks are empty.
struct Packet {
    PacketType type = PacketType::broadcast;
    bool full_source = false; ///< The source is a whole public key, not a hint.
    std::optional<FloodHops> flood_hops{};
    Bytes channel{};
    /// Multicast and blind unicast carry their addresses behind the options, and encrypt them
    /// when security.encrypted is set: see clear_source() and clear_destination().
    Bytes destination{};
    Bytes source{};
    SecurityInfo security{}; ///< Only meaningful if is_secured().
    Options options{};
    bool redundant_end_marker = false; ///< An end marker with nothing behind it, which is legal.
    Bytes payload{};
    Bytes trailer{}; ///< The MIC, or for an ack the ack MIC and the ack tag.

    static Result<Packet> parse(ByteView bytes);
    /// Gives back exactly the bytes that parse() read.
    Bytes serialize() const;

    bool is_secured() const { return type != PacketType::broadcast && type != PacketType::ack; }
    bool is_encrypted() const { return is_secured() && security.encrypted; }
    bool is_blind() const;
    bool is_on_channel() const { return type == PacketType::multicast || is_blind(); }
    /// Unicast, blind or not.
    bool has_destination() const { return is_secured() && type != PacketType::multicast; }
    bool requests_ack() const;
    bool hides_addresses() const { return is_on_channel() && security.encrypted; }

    ByteView clear_source() const { return hides_addresses() ? ByteView{} : source; }
    ByteView clear_destination() const { return hides_addresses() ? ByteView{} : destination; }

    /// The source-route hints that are still to be visited, two bytes each.
    ByteView remaining_route() const;
    /// True if some repeater may carry the packet on.
    bool is_routed() const;
    /// True if no repeater can have touched this copy.
    bool came_directly() const;

    /// How many repeaters this copy shows that it crossed.
    unsigned repeaters_crossed() const;
    /// The sender's word, in HAM-64. Empty if it gave none.
    Bytes operator_callsign() const;

    /// The four bytes by which an ack names this packet.
    ByteView ack_mic() const { return ByteView(trailer).first(ack_mic_size); }

    /// What the MIC covers beside the payload: the fields that no repeater may change.
    Bytes associated_data() const;

    bool operator==(const Packet&) const = default;
};

} // namespace gr::hamnet70::mesh
