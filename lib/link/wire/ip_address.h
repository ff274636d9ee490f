// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <array>
#include <compare>

namespace gr::hamnet70::link {

enum class IpFamily : uint8_t { v4, v6 };
inline constexpr std::array ip_families{ IpFamily::v4, IpFamily::v6 };

/// "ipv4" or "ipv6".
std::string_view name_of(IpFamily family);

/// One value for each of IPv4 and IPv6.
template <typename Value>
struct PerFamily {
    Value v4{};
    Value v6{};

    Value& operator[](IpFamily family) { return family == IpFamily::v4 ? v4 : v6; }
    const Value& operator[](IpFamily family) const { return family == IpFamily::v4 ? v4 : v6; }
    bool operator==(const PerFamily&) const = default;
};

class IpAddress
{
public:
    /// 0.0.0.0 or ::.
    explicit IpAddress(IpFamily family = IpFamily::v4) : d_family(family) {}
    /// Four bytes make an IPv4 address, sixteen an IPv6 address.
    static IpAddress from_bytes(ByteView bytes);
    static std::optional<IpAddress> parse(std::string_view text);

    IpFamily family() const { return d_family; }
    unsigned bits() const { return d_family == IpFamily::v4 ? 32 : 128; }
    ByteView bytes() const { return ByteView(d_bytes).first(bits() / 8); }
    std::string to_string() const;

    bool is_multicast() const; ///< 255.255.255.255 too
    /// Whether a station could have it: not unspecified, loopback or multicast.
    bool is_unicast() const;
    bool is_link_local() const; ///< in fe80::/10

    /// With all but the first `length` bits cleared.
    IpAddress masked(unsigned length) const;
    IpAddress operator+(uint32_t offset) const;

    auto operator<=>(const IpAddress&) const = default;

private:
    IpFamily d_family;
    std::array<uint8_t, 16> d_bytes{};
};

struct IpAddressHash {
    size_t operator()(const IpAddress& address) const;
};

/// An address with a prefix length. The host bits are kept: 10.70.0.1/24 is a host and its network.
struct IpPrefix {
    IpAddress address;
    unsigned length = 0;

    static IpPrefix host(const IpAddress& address) { return { address, address.bits() }; }
    /// The length is required.
    static std::optional<IpPrefix> parse(std::string_view text);

    IpPrefix network() const { return { address.masked(length), length }; }
    bool contains(const IpAddress& other) const;
    std::string to_string() const;

    auto operator<=>(const IpPrefix&) const = default;
};

/// Addresses or prefixes, with spaces between them.
template <typename Item>
std::string join(const std::vector<Item>& items)
{
    std::string text;
    for (const Item& item : items)
        text += (text.empty() ? "" : " ") + item.to_string();
    return text;
}

/// These throw std::invalid_argument with the parameter's name.
IpAddress require_ip_address(std::string_view parameter, std::string_view text);
IpPrefix require_ip_prefix(std::string_view parameter, std::string_view text);

} // namespace gr::hamnet70::link
