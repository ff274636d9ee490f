// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/wire/payload.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

bool has_type(PayloadType type, ByteView payload)
{
    return !payload.empty() && payload[0] == static_cast<uint8_t>(type);
}

bool is_allowed(ByteView payload, PacketType type)
{
    if (type == PacketType::broadcast)
        return payload.empty() || has_type(PayloadType::node_identity, payload) ||
               argument_of(MacCommand::identity_request, payload);
    if (type == PacketType::multicast)
        return !has_type(PayloadType::chat_room, payload) &&
               !has_type(PayloadType::management_request, payload) &&
               !has_type(PayloadType::management_response, payload);
    return true;
}

Bytes text_payload(std::string_view text)
{
    std::string payload{ static_cast<char>(PayloadType::text), static_cast<char>(end_of_options) };
    payload += text;
    return { payload.begin(), payload.end() };
}

std::optional<std::string> text_of(ByteView payload)
{
    if (!has_type(PayloadType::text, payload))
        return std::nullopt;
    // A message's own options, such as colours and replies, are all safe to skip.
    ByteView rest = payload.subspan(1);
    if (!Options::parse(rest) || rest.empty())
        return std::nullopt;
    return std::string(rest.begin() + 1, rest.end());
}

Bytes command_payload(MacCommand command, ByteView argument)
{
    Bytes payload(2 + argument.size());
    payload[0] = static_cast<uint8_t>(PayloadType::mac_command);
    payload[1] = static_cast<uint8_t>(command);
    std::ranges::copy(argument, payload.begin() + 2);
    return payload;
}

std::optional<ByteView> argument_of(MacCommand command, ByteView payload)
{
    if (payload.size() < 2 || !has_type(PayloadType::mac_command, payload) ||
        payload[1] != static_cast<uint8_t>(command))
        return std::nullopt;
    return payload.subspan(2);
}

} // namespace gr::hamnet70::mesh
