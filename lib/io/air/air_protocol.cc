// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/air/air_protocol.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::hamnet70::io {
namespace {

// The header is this signature, whose last byte is the version, then the type and the value.
constexpr std::array<uint8_t, 7> signature{ 'H', '7', '0', 'a', 'i', 'r', 1 };
constexpr size_t type_at = 7;
constexpr size_t value_at = 8;

} // namespace

Bytes serialise_air_message(AirMessage::Type type, double value, phy::SampleView samples)
{
    Bytes datagram(AirMessage::header_bytes + samples.size_bytes());
    std::copy(signature.begin(), signature.end(), datagram.begin());
    datagram[type_at] = static_cast<uint8_t>(type);
    std::memcpy(&datagram[value_at], &value, sizeof value);
    if (!samples.empty())
        std::memcpy(&datagram[AirMessage::header_bytes], samples.data(), samples.size_bytes());
    return datagram;
}

std::optional<AirMessage> parse_air_message(ByteView datagram)
{
    if (datagram.size() < AirMessage::header_bytes || datagram.size() > AirMessage::max_bytes ||
        !std::equal(signature.begin(), signature.end(), datagram.begin()) ||
        datagram[type_at] > static_cast<uint8_t>(AirMessage::Type::set_terrain))
        return std::nullopt;

    AirMessage message{ .type = static_cast<AirMessage::Type>(datagram[type_at]) };
    std::memcpy(&message.value, &datagram[value_at], sizeof message.value);
    const ByteView body = datagram.subspan(AirMessage::header_bytes);
    if (!std::isfinite(message.value) || body.size() % sizeof(phy::Sample) != 0)
        return std::nullopt;
    message.samples.resize(body.size() / sizeof(phy::Sample));
    if (!body.empty())
        std::memcpy(message.samples.data(), body.data(), body.size());
    return message;
}

} // namespace gr::hamnet70::io
