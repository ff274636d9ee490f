// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <array>

namespace gr::hamnet70::link {

/// An X25519 key, secret or public, or one that a handshake has made.
using Key = std::array<uint8_t, 32>;
/// A fresh public key and a tag.
using HandshakeMessage = std::array<uint8_t, 48>;

} // namespace gr::hamnet70::link
