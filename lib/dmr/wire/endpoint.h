// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace gr::hamnet70::dmr {

/// A UDP address and port. IPv4 addresses take the first four bytes.
struct Endpoint {
    using Address = std::array<uint8_t, 16>;

    Address address{};
    uint16_t port = 0;
    bool is_ipv6 = false;
    uint32_t scope = 0; ///< the interface of a link-local IPv6 address
    /// Our own address that it wrote to, from which it expects the answer; zeros if any will do.
    Address local{};

    static std::optional<Endpoint> parse(const std::string& address, bool is_ipv6, uint16_t port);
    std::string to_string() const;

    /// What one subscriber is likely to own: an IPv4 address or an IPv6 /64.
    Endpoint host() const;

    bool operator==(const Endpoint& other) const
    {
        return address == other.address && port == other.port && is_ipv6 == other.is_ipv6 &&
               scope == other.scope;
    }
};

} // namespace gr::hamnet70::dmr
