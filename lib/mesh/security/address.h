// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/security/keys.h"

#include <string>

/// Keys as people and UMSH's tools write them.
namespace gr::hamnet70::mesh {

inline constexpr std::string_view node_scheme = "umsh:n:";
inline constexpr std::string_view channel_key_scheme = "umsh:ck:";
inline constexpr std::string_view channel_name_scheme = "umsh:cs:";

/// A whole key as 44 base58 digits. A node or router hint as the four or three digits that all
/// its keys start with, or as fewer and a '*'.
std::string address_text(ByteView key_or_hint);

/// 44 base58 digits, 64 hex digits with or without 0x, or base64.
std::optional<Key> parse_key_text(std::string_view text);
/// The same, or a umsh:n: URI. Does not check that it is a point on the curve.
std::optional<PublicKey> parse_address(std::string_view text);

struct ChannelSpec {
    Key key{};
    /// Empty for a secret channel that was given none.
    std::string name{};
    /// Its key follows from its name, so anyone can be a member.
    bool open = false;
};

/// A name, or a umsh:cs: or umsh:ck: URI.
/// \throws std::invalid_argument, with a message that never quotes a key.
ChannelSpec parse_channel(std::string_view text);

/// Whether it has a UMSH URI of any kind in it.
bool is_uri(std::string_view text);

} // namespace gr::hamnet70::mesh
