// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/key.h"

namespace gr::hamnet70::link {

/// From the system's random source, since a seed would give it away.
Key new_secret_key();
Key public_key_of(const Key& secret);
/// From 64 hex digits. Throws std::invalid_argument with the parameter's name.
Key require_public_key(std::string_view parameter, std::string_view text);

/// One end of Noise_KK_25519_ChaChaPoly_SHA256 (The Noise Protocol Framework, revision 34). Both
/// payloads are empty, so nothing is encrypted.
///
/// The initiator calls write() and then read(), the responder read() and then write().
class NoiseHandshake
{
public:
    enum class Side : uint8_t { initiator, responder };

    struct SessionKeys {
        Key sending;
        Key receiving;
    };

    NoiseHandshake(Side side,
                   const Key& own_secret,
                   const Key& peer_key,
                   ByteView prologue,
                   const Key& ephemeral_secret = new_secret_key());

    HandshakeMessage write();
    /// False, with no effect, unless the message is from the peer and for this handshake.
    bool read(ByteView message);
    SessionKeys session_keys() const;

private:
    void mix_hash(ByteView data);
    /// False for a public key of low order.
    bool mix_key(const Key& secret, const Key& public_key);

    bool d_initiates;
    Key d_own_secret;
    Key d_peer_key;
    Key d_ephemeral_secret;
    Key d_peer_ephemeral{};
    Key d_hash{};
    Key d_chaining_key{};
    Key d_cipher_key{};
};

} // namespace gr::hamnet70::link
