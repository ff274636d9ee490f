// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/wire/parameters.h"

#include "link/wire/extension.h"
#include "link/wire/fields.h"
#include "link/wire/frame.h"

namespace gr::hamnet70::link {
namespace {

// IPv4's block types are IPv6's plus 8.
constexpr uint8_t address_block = 0x00;
constexpr uint8_t gateway_block = 0x01;
constexpr uint8_t dns_block = 0x02;
constexpr uint8_t ipv4_bit = 0x08;
constexpr uint8_t announcement_block = 0xF0;
constexpr uint8_t route_block = 0xF1;
constexpr uint8_t challenge_block = 0xF2;
constexpr uint8_t selective_repeat_feature = 0x01;
constexpr uint8_t ladder_feature = 0x02;
constexpr uint8_t power_control_feature = 0x04;
constexpr uint8_t router_feature = 0x08;
constexpr uint8_t compact_calls_feature = 0x10;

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

void read_route(Parameters& parameters, ByteView data)
{
    if (data.size() != 1 + 4 && data.size() != 1 + 16)
        return;
    const IpPrefix route{ IpAddress::from_bytes(data.subspan(1)), data[0] };
    if (route.length <= route.address.bits())
        parameters.routes.push_back(route);
}

Challenge read_challenge(ByteView data)
{
    Challenge challenge;
    std::ranges::copy(data.first(sizeof(Key)), challenge.digipeater_key.begin());
    std::ranges::copy(data.subspan(sizeof(Key)), challenge.message.begin());
    return challenge;
}

std::optional<Offer> read_offer(ByteReader reader)
{
    const uint8_t features = reader.u8();
    Offer offer{ .ladder = (features & ladder_feature) != 0,
                 .connection_id = reader.u8(),
                 .esn0_db = decode_esn0(reader.u8()),
                 .deaf_time = decode_deaf_time(reader.u8()),
                 .beacons_since_request = reader.u8(),
                 .power_control = (features & power_control_feature) != 0,
                 .router = (features & router_feature) != 0 };
    if ((features & compact_calls_feature) != 0)
        if (const Address address = Address::from_bytes(reader.take(2)); address.is_temporary())
            offer.short_address = address;
    return reader.ok() && (features & selective_repeat_feature) != 0 ? std::optional(offer)
                                                                     : std::nullopt;
}

std::optional<Announcement> read_announcement(ByteView data)
{
    ByteReader reader(data);
    const uint8_t version = reader.u8();
    const Announcement announcement{ .prefix_length = { reader.u8(), reader.u8() },
                                     .offer = read_offer(reader) };
    return reader.ok() && version == extension_version ? std::optional(announcement) : std::nullopt;
}

Bytes announcement_data(const Announcement& announcement)
{
    Bytes data{ extension_version, announcement.prefix_length.v4, announcement.prefix_length.v6 };
    if (const auto& offer = announcement.offer) {
        const uint8_t features = selective_repeat_feature | flag_if(offer->ladder, ladder_feature) |
                                 flag_if(offer->power_control, power_control_feature) |
                                 flag_if(offer->router, router_feature) |
                                 flag_if(offer->short_address.has_value(), compact_calls_feature);
        append(data,
               std::array{ features, offer->connection_id, encode_esn0(offer->esn0_db),
                           encode_deaf_time(offer->deaf_time), offer->beacons_since_request });
        if (offer->short_address)
            offer->short_address->append_to(data);
    }
    return data;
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
    if (parameters.announcement)
        append_block(payload, announcement_block, announcement_data(*parameters.announcement));
    for (const IpPrefix& route : parameters.routes) {
        Bytes data{ static_cast<uint8_t>(route.length) };
        append(data, route.address.bytes());
        append_block(payload, route_block, data);
    }
    if (const auto& challenge = parameters.challenge) {
        Bytes data(challenge->digipeater_key.begin(), challenge->digipeater_key.end());
        append(data, challenge->message);
        append_block(payload, challenge_block, data);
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
        else if (type == route_block)
            read_route(parameters, data);
        else if (type == challenge_block && 2 + data.size() == challenge_block_bytes &&
                 reader.empty())
            parameters.challenge = read_challenge(data);
        else
            read_address(parameters, type, data);
    }
    return reader.ok() ? std::optional(parameters) : std::nullopt;
}

} // namespace gr::hamnet70::link
