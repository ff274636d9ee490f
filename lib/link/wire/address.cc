// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/address.h"

#include "common/text.h"

#include <algorithm>
#include <fmt/core.h>
#include <stdexcept>

namespace gr::hamnet70::link {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view alphabet = "\0ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/-^"sv;
constexpr size_t max_chunks = 4;
constexpr size_t max_characters = 3 * max_chunks;
constexpr uint16_t first_special_chunk = 0xFA00;
constexpr uint8_t ipv6_multicast_mark = 0xFA;
constexpr uint8_t ipv4_multicast_mark = 0xFB;

} // namespace

std::optional<Address> Address::from_callsign(std::string_view callsign)
{
    if (callsign.empty() || callsign.size() > max_characters)
        return std::nullopt;
    const std::string upper = to_upper(callsign);
    uint64_t value = 0;
    uint64_t chunk = 0;
    for (size_t i = 0; i < max_characters; i++) {
        const size_t digit = i < upper.size() ? alphabet.find(upper[i], 1) : 0;
        if (digit == std::string_view::npos)
            return std::nullopt;
        chunk = chunk * alphabet.size() + digit;
        if (i % 3 == 2) {
            value = value << 16 | chunk;
            chunk = 0;
        }
    }
    return Address(value);
}

std::optional<Address> Address::parse(std::string_view text)
{
    if (text == "*")
        return broadcast();
    if (!text.starts_with('#'))
        return from_callsign(text);
    std::string digits(text.substr(1));
    std::erase(digits, '-');
    const auto bytes = from_hex(digits);
    if (!bytes || bytes->empty() || bytes->size() > 2 * max_chunks || bytes->size() % 2 != 0)
        return std::nullopt;
    return from_bytes(*bytes);
}

Address Address::from_bytes(ByteView bytes)
{
    uint64_t value = 0;
    for (size_t i = 0; i < 2 * max_chunks; i++)
        value = value << 8 | (i < bytes.size() ? bytes[i] : 0);
    return Address(value);
}

Address Address::from_multicast_group(ByteView group)
{
    const bool ipv4 = group.size() == 4;
    const ByteView id = group.last(std::min<size_t>(group.size(), ipv4 ? 3 : 7));
    Bytes bytes{ ipv4 ? ipv4_multicast_mark : ipv6_multicast_mark };
    for (size_t i = id.size(); i > 0; i--)
        bytes.push_back(id[i - 1]);
    return from_bytes(bytes);
}

uint16_t Address::chunk(size_t index) const
{
    return static_cast<uint16_t>(d_value >> (48 - 16 * index));
}

size_t Address::size() const
{
    size_t chunks = max_chunks;
    while (chunks > 1 && chunk(chunks - 1) == 0)
        chunks--;
    return 2 * chunks;
}

void Address::append_to(Bytes& frame) const
{
    append_be(frame, d_value >> (64 - 8 * size()), size());
}

std::optional<std::string> Address::callsign() const
{
    std::string text;
    for (size_t i = 0; i < max_chunks; i++) {
        const size_t digits = chunk(i);
        if (digits >= first_special_chunk)
            return std::nullopt;
        text += { alphabet[digits / 1600], alphabet[digits / 40 % 40], alphabet[digits % 40] };
    }
    text.erase(text.find_last_not_of('\0') + 1);
    if (text.empty() || text.find('\0') != std::string::npos)
        return std::nullopt;
    return text;
}

bool Address::is_callsign() const { return callsign().has_value(); }

bool Address::is_multicast() const
{
    const uint64_t mark = d_value >> 56;
    return mark == ipv6_multicast_mark || mark == ipv4_multicast_mark;
}

bool Address::is_temporary() const
{
    return size() == 2 && chunk(0) != 0 && chunk(0) <= last_temporary;
}

std::string Address::to_string() const
{
    if (auto text = callsign())
        return *text;
    return is_broadcast() ? "*" : "#" + to_chunks();
}

std::string Address::to_chunks() const
{
    std::string text;
    for (size_t i = 0; i < size() / 2; i++)
        text += fmt::format("{}{:04X}", i > 0 ? "-" : "", chunk(i));
    return text;
}

Address require_callsign(std::string_view parameter, std::string_view text)
{
    if (const auto address = Address::from_callsign(trim(text)))
        return *address;
    throw std::invalid_argument(
        fmt::format("{}: '{}' is not a callsign of 1 to 12 letters, digits, '/' and '-'", parameter,
                    printable(text)));
}

} // namespace gr::hamnet70::link
