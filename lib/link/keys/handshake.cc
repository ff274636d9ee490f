// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/keys/handshake.h"

#include "common/require.h"
#include "common/text.h"

#include <algorithm>
#include <fmt/core.h>
#include <sodium.h>
#include <stdexcept>

namespace gr::hamnet70::link {
namespace {

constexpr std::string_view protocol_name = "Noise_KK_25519_ChaChaPoly_SHA256";
static_assert(protocol_name.size() == sizeof(Key), "so it is the first hash as it stands");
/// Each cipher key is used once.
constexpr std::array<uint8_t, crypto_aead_chacha20poly1305_IETF_NPUBBYTES> first_nonce{};

void start_sodium()
{
    if (sodium_init() < 0)
        throw std::runtime_error("libsodium does not start");
}

Key hmac(const Key& key, ByteView data)
{
    Key result;
    crypto_auth_hmacsha256(result.data(), data.data(), data.size(), key.data());
    return result;
}

/// Section 4.3.
std::pair<Key, Key> hkdf(const Key& chaining_key, ByteView material)
{
    const Key key = hmac(chaining_key, material);
    const Key first = hmac(key, Bytes{ 1 });
    Bytes input(first.begin(), first.end());
    input.push_back(2);
    return { first, hmac(key, input) };
}

std::optional<Key> shared_secret(const Key& secret, const Key& public_key)
{
    Key shared;
    const bool sound = crypto_scalarmult(shared.data(), secret.data(), public_key.data()) == 0;
    return sound ? std::optional(shared) : std::nullopt;
}

} // namespace

Key new_secret_key()
{
    start_sodium();
    Key secret;
    randombytes_buf(secret.data(), secret.size());
    return secret;
}

Key public_key_of(const Key& secret)
{
    start_sodium();
    Key key;
    crypto_scalarmult_base(key.data(), secret.data());
    return key;
}

Key require_public_key(std::string_view parameter, std::string_view text)
{
    std::string digits(trim(text));
    std::erase(digits, ' ');
    const Bytes bytes = from_hex(digits).value_or(Bytes());
    Key key{};
    if (bytes.size() == key.size())
        std::ranges::copy(bytes, key.begin());
    // The text is not quoted, in case it is a secret.
    require(shared_secret(new_secret_key(), key).has_value(),
            fmt::format("{} must be the 64 hex digits that 'hamnet70 keygen' prints", parameter));
    return key;
}

NoiseHandshake::NoiseHandshake(Side side,
                               const Key& own_secret,
                               const Key& peer_key,
                               ByteView prologue,
                               const Key& ephemeral_secret)
    : d_initiates(side == Side::initiator),
      d_own_secret(own_secret),
      d_peer_key(peer_key),
      d_ephemeral_secret(ephemeral_secret)
{
    const Key own_key = public_key_of(own_secret);
    std::ranges::copy(protocol_name, d_hash.begin());
    d_chaining_key = d_hash;
    mix_hash(prologue);
    mix_hash(d_initiates ? own_key : peer_key);
    mix_hash(d_initiates ? peer_key : own_key);
}

HandshakeMessage NoiseHandshake::write()
{
    HandshakeMessage message{};
    const Key ephemeral = public_key_of(d_ephemeral_secret);
    std::ranges::copy(ephemeral, message.begin());
    mix_hash(ephemeral);
    // The first message is e, es, ss, and the second e, ee, se.
    mix_key(d_ephemeral_secret, d_initiates ? d_peer_key : d_peer_ephemeral);
    mix_key(d_initiates ? d_own_secret : d_ephemeral_secret, d_peer_key);

    const auto tag = std::span(message).subspan(sizeof(Key));
    crypto_aead_chacha20poly1305_ietf_encrypt(tag.data(), nullptr, tag.data(), 0, d_hash.data(),
                                              d_hash.size(), nullptr, first_nonce.data(),
                                              d_cipher_key.data());
    mix_hash(tag);
    return message;
}

bool NoiseHandshake::read(ByteView message)
{
    if (message.size() != sizeof(HandshakeMessage))
        return false;
    NoiseHandshake next = *this;
    std::ranges::copy(message.first(sizeof(Key)), next.d_peer_ephemeral.begin());
    next.mix_hash(next.d_peer_ephemeral);
    if (!next.mix_key(d_initiates ? d_ephemeral_secret : d_own_secret, next.d_peer_ephemeral) ||
        !next.mix_key(d_own_secret, d_initiates ? next.d_peer_ephemeral : d_peer_key))
        return false;

    const ByteView tag = message.subspan(sizeof(Key));
    if (crypto_aead_chacha20poly1305_ietf_decrypt(
            nullptr, nullptr, nullptr, tag.data(), tag.size(), next.d_hash.data(),
            next.d_hash.size(), first_nonce.data(), next.d_cipher_key.data()) != 0)
        return false;
    next.mix_hash(tag);
    *this = next;
    return true;
}

NoiseHandshake::SessionKeys NoiseHandshake::session_keys() const
{
    const auto [initiators, responders] = hkdf(d_chaining_key, {});
    return d_initiates ? SessionKeys{ initiators, responders }
                       : SessionKeys{ responders, initiators };
}

void NoiseHandshake::mix_hash(ByteView data)
{
    Bytes input(d_hash.begin(), d_hash.end());
    append(input, data);
    crypto_hash_sha256(d_hash.data(), input.data(), input.size());
}

bool NoiseHandshake::mix_key(const Key& secret, const Key& public_key)
{
    const auto shared = shared_secret(secret, public_key);
    if (shared)
        std::tie(d_chaining_key, d_cipher_key) = hkdf(d_chaining_key, *shared);
    return shared.has_value();
}

} // namespace gr::hamnet70::link
