// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/ip_address.h"

#include "common/text.h"

#include <algorithm>
#include <arpa/inet.h>
#include <fmt/core.h>
#include <stdexcept>

namespace gr::hamnet70::link {
namespace {

int socket_family(IpFamily family) { return family == IpFamily::v4 ? AF_INET : AF_INET6; }

} // namespace

std::string_view name_of(IpFamily family) { return family == IpFamily::v4 ? "ipv4" : "ipv6"; }

IpAddress IpAddress::from_bytes(ByteView bytes)
{
    IpAddress address(bytes.size() == 4 ? IpFamily::v4 : IpFamily::v6);
    std::copy_n(bytes.begin(), std::min(bytes.size(), address.d_bytes.size()),
                address.d_bytes.begin());
    return address;
}

std::optional<IpAddress> IpAddress::parse(std::string_view text)
{
    const std::string terminated(text);
    IpAddress address(text.find(':') == text.npos ? IpFamily::v4 : IpFamily::v6);
    if (text.find('\0') != text.npos ||
        inet_pton(socket_family(address.d_family), terminated.c_str(), address.d_bytes.data()) != 1)
        return std::nullopt;
    return address;
}

std::string IpAddress::to_string() const
{
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(socket_family(d_family), d_bytes.data(), text.data(), text.size());
    return text.data();
}

bool IpAddress::is_multicast() const
{
    if (d_family == IpFamily::v6)
        return d_bytes[0] == 0xFF;
    return d_bytes[0] >> 4 == 0xE || read_be(bytes()) == 0xFFFFFFFF;
}

bool IpAddress::is_unicast() const
{
    if (is_multicast())
        return false;
    if (d_family == IpFamily::v4)
        return d_bytes[0] != 0 && d_bytes[0] != 127;
    return masked(127) != IpAddress(IpFamily::v6);
}

bool IpAddress::is_link_local() const
{
    return d_family == IpFamily::v6 && d_bytes[0] == 0xFE && d_bytes[1] >> 6 == 2;
}

IpAddress IpAddress::masked(unsigned length) const
{
    IpAddress result = *this;
    for (uint8_t& byte : result.d_bytes) {
        const unsigned kept = std::min(length, 8U);
        byte &= static_cast<uint8_t>(0xFF00 >> kept);
        length -= kept;
    }
    return result;
}

IpAddress IpAddress::operator+(uint32_t offset) const
{
    IpAddress result = *this;
    uint64_t carry = offset;
    for (size_t i = bits() / 8; i-- > 0; carry >>= 8) {
        carry += d_bytes[i];
        result.d_bytes[i] = static_cast<uint8_t>(carry);
    }
    return result;
}

size_t IpAddressHash::operator()(const IpAddress& address) const
{
    const ByteView bytes = address.bytes();
    return std::hash<std::string_view>()(
        { reinterpret_cast<const char*>(bytes.data()), bytes.size() });
}

std::optional<IpPrefix> IpPrefix::parse(std::string_view text)
{
    const size_t slash = text.find('/');
    const auto address = IpAddress::parse(text.substr(0, slash));
    if (!address || slash == text.npos)
        return std::nullopt;
    const auto length = parse_whole<unsigned>(text.substr(slash + 1), address->bits());
    return length ? std::optional(IpPrefix{ *address, *length }) : std::nullopt;
}

bool IpPrefix::contains(const IpAddress& other) const
{
    return other.masked(length) == address.masked(length);
}

std::string IpPrefix::to_string() const
{
    return fmt::format("{}/{}", address.to_string(), length);
}

IpAddress require_ip_address(std::string_view parameter, std::string_view text)
{
    if (const auto address = IpAddress::parse(trim(text)))
        return *address;
    throw std::invalid_argument(fmt::format(
        "{}: '{}' is not an IP address such as 10.70.0.2 or fd70::2", parameter, printable(text)));
}

IpPrefix require_ip_prefix(std::string_view parameter, std::string_view text)
{
    if (const auto prefix = IpPrefix::parse(trim(text)))
        return *prefix;
    throw std::invalid_argument(fmt::format(
        "{}: '{}' is not an address with a prefix length such as 10.70.0.1/24 or fd70::1/64",
        parameter, printable(text)));
}

} // namespace gr::hamnet70::link
