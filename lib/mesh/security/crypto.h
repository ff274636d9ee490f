// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <array>
#include <optional>
#include <string_view>

/// The primitives under UMSH, from libsodium and OpenSSL. A failure inside either library, which
/// no input can cause, throws std::runtime_error.
namespace gr::hamnet70::mesh::crypto {

using Key = std::array<uint8_t, 32>;
using Block = std::array<uint8_t, 16>;

/// From the operating system's generator.
Key random_key();
/// A random key that is no public key, so that the two cannot be taken for each other.
Key new_secret_key();

Key ed25519_public_key(const Key& seed);
/// X25519 between two Ed25519 identities. Empty if `peer` is not a sound public key.
std::optional<Key> shared_secret(const Key& seed, const Key& peer);

/// True of every public key, and of one random string in sixteen.
bool is_public_key(const Key& key);

inline constexpr size_t signature_size = 64;
Bytes sign(const Key& seed, ByteView message);
bool verify(const Key& public_key, ByteView message, ByteView signature);

/// In either alphabet, with or without padding.
std::optional<Key> key_from_base64(std::string_view text);

Key sha256(ByteView data);
Key hkdf_sha256_extract(std::string_view salt, ByteView secret);
Bytes hkdf_sha256(ByteView secret, std::string_view salt, ByteView info, size_t size);

/// The synthetic IV of AES-SIV (RFC 5297, 2.4) for one string of associated data. OpenSSL has
/// AES-SIV only as a whole, which cannot serve UMSH's short MICs and unencrypted packets.
Block s2v(const Key& key, ByteView associated_data, ByteView plaintext);
/// Encrypts and decrypts.
Bytes aes_ctr(const Key& key, const Block& iv, ByteView data);
Block aes_block(const Key& key, const Block& block);

bool equal_in_constant_time(ByteView a, ByteView b);

inline Bytes bytes_of(std::string_view text) { return { text.begin(), text.end() }; }

} // namespace gr::hamnet70::mesh::crypto
