// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/parameters.h"

#include "link/wire/extension.h"
#include "link/wire/frame.h"

namespace gr::hamnet70::link {
namespace {

// IPv4's block types are IPv6's plus 8.
constexpr uint8_t address_block = 0x00;
constexpr uint8_t gateway_block = 0x01;
constexpr uint8_t dns_block = 0x02;
constexpr uint8_t ipv4_bit = 0x08;
constexpr uint8_t announcement_block = 0xF0;

void append_block(Bytes& payload, uint8_t type, ByteView data)
{
    payload.push_back(type);
    append_be(payload, data.size(), 1);
    append(payload, data);
}

void append_address(Bytes& payload, uint8_t type, const std::optional<IpAddress>& address)
{
    if (address)
        append_block(payload, address->family() == IpFamily::v4 ? type | ipv4_bit : type,
                     address->bytes());
}

void read_address(Parameters& parameters, uint8_t type, ByteView data)
{
    if (data.size() != ((type & ipv4_bit) != 0 ? 4 : 16))
        return;
    const IpAddress address = IpAddress::from_bytes(data);
    const int kind = type & ~ipv4_bit;
    if (kind == address_block)
        parameters.address[address.family()] = address;
    else if (kind == gateway_block)
        parameters.gateway[address.family()] = address;
    else if (kind == dns_block)
        parameters.dns.push_back(address);
}

std::optional<Announcement> read_announcement(ByteView data)
{
    ByteReader reader(data);
    const uint8_t version = reader.u8();
    const Announcement announcement{ .prefix_length = { reader.u8(), reader.u8() } };
    return reader.ok() && version == extension_version ? std::optional(announcement) : std::nullopt;
}

} // namespace

Bytes serialise(const Parameters& parameters)
{
    Bytes payload{ static_cast<uint8_t>(Management::connection_parameters) };
    for (const IpFamily family : { IpFamily::v6, IpFamily::v4 }) {
        append_address(payload, address_block, parameters.address[family]);
        append_address(payload, gateway_block, parameters.gateway[family]);
    }
    for (const IpAddress& server : parameters.dns)
        append_address(payload, dns_block, server);
    if (const auto& announcement = parameters.announcement) {
        const std::array data{ extension_version, announcement->prefix_length.v4,
                               announcement->prefix_length.v6 };
        append_block(payload, announcement_block, data);
    }
    return payload;
}

std::optional<Parameters> parse_parameters(ByteView payload)
{
    ByteReader reader(payload);
    if (reader.u8() != static_cast<uint8_t>(Management::connection_parameters))
        return std::nullopt;
    Parameters parameters;
    while (!reader.empty()) {
        const uint8_t type = reader.u8();
        const ByteView data = reader.take(reader.u8());
        if (type == announcement_block)
            parameters.announcement = read_announcement(data);
        else
            read_address(parameters, type, data);
    }
    return reader.ok() ? std::optional(parameters) : std::nullopt;
}

} // namespace gr::hamnet70::link
