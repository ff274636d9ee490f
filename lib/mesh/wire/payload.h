// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/packet.h"

#include <string>

namespace gr::hamnet70::mesh {

/// The first byte of a payload. Other values are left to applications.
enum class PayloadType : uint8_t {
    unspecified = 0,
    node_identity = 1,
    mac_command = 2,
    text = 3,
    chat_room = 5,
    coap = 7,
    management_request = 8,
    management_response = 9,
};

enum class MacCommand : uint8_t { identity_request = 1, echo_request = 4, echo_response = 5 };

bool has_type(PayloadType type, ByteView payload);

/// Broadcasts, which anyone can forge, carry only beacons, identities and requests for them.
/// Chat-room and management payloads need a unicast.
bool is_allowed(ByteView payload, PacketType type);

Bytes text_payload(std::string_view text);
/// The body of a text message, as it came: it need not be printable, or UTF-8.
std::optional<std::string> text_of(ByteView payload);

Bytes command_payload(MacCommand command, ByteView argument);
/// What follows the command, if the payload is this command.
std::optional<ByteView> argument_of(MacCommand command, ByteView payload);

} // namespace gr::hamnet70::mesh
