// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <compare>
#include <functional>

namespace gr::hamnet70::link {

/// A HAM-64 address: a callsign of up to 12 characters, three to a 16-bit chunk, or a special one.
class Address
{
public:
    /// The unspecified address, which is never sent.
    constexpr Address() = default;
    /// The four chunks, the first in the top bits.
    constexpr explicit Address(uint64_t value) : d_value(value) {}

    static constexpr Address broadcast() { return Address(uint64_t{ 0xFFFF } << 48); }
    /// The temporary short addresses are numbered from 1 to this.
    static constexpr uint16_t last_temporary = 0x0639;
    static constexpr Address temporary(uint16_t number)
    {
        return Address(uint64_t{ number } << 48);
    }
    /// 1 to 12 of A-Z, 0-9, '/', '-' and '^', in either case.
    static std::optional<Address> from_callsign(std::string_view callsign);
    /// What to_string() gives, for any address.
    static std::optional<Address> parse(std::string_view text);
    /// The 2, 4, 6 or 8 bytes of a header field.
    static Address from_bytes(ByteView bytes);
    /// The address of an IPv4 (4 bytes) or IPv6 (16 bytes) multicast group.
    static Address from_multicast_group(ByteView group);

    constexpr uint64_t value() const { return d_value; }
    /// Bytes on the air, where trailing zero chunks are left out.
    size_t size() const;
    void append_to(Bytes& frame) const;

    bool is_callsign() const;
    bool is_broadcast() const { return *this == broadcast(); }
    bool is_multicast() const;
    bool is_temporary() const;

    /// The callsign, "*" for broadcast, or else '#' and the chunks: "#FA01".
    std::string to_string() const;
    /// The chunks in HAM-64 notation: "5CAC-70F8".
    std::string to_chunks() const;

    auto operator<=>(const Address&) const = default;

private:
    uint16_t chunk(size_t index) const;
    std::optional<std::string> callsign() const;

    uint64_t d_value = 0;
};

struct AddressHash {
    size_t operator()(Address address) const { return std::hash<uint64_t>()(address.value()); }
};

/// Throws std::invalid_argument, with the parameter's name, unless the text is a callsign.
Address require_callsign(std::string_view parameter, std::string_view text);

} // namespace gr::hamnet70::link
