// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/security/security.h"

/// UMSH's rules for the channels `public` and `emergency`.
namespace gr::hamnet70::mesh {

enum class ChannelKind : uint8_t { ordinary, public_chat, emergency };

ChannelKind kind_of(const Channel& channel);
/// Of a multicast, also for a node that has not joined its channel.
ChannelKind kind_of(const Packet& packet);

/// The most flood hops that a packet on such a channel may take.
unsigned hop_limit(ChannelKind kind, bool has_region);

/// Whether an authentic packet on such a channel may be shown.
bool may_show(ChannelKind kind, const Packet& packet, const Plaintext& plaintext);

/// Signs the text message in a packet that is in the clear and has its frame counter. UMSH asks
/// for a signature and gives it no place, so it is a text option, which any reader skips.
void sign_text(Packet& packet, const Identity& identity);

} // namespace gr::hamnet70::mesh
