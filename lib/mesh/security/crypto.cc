// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/crypto.h"

#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <sodium.h>

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>

namespace gr::hamnet70::mesh::crypto {
namespace {

void check(bool succeeded, const char* operation)
{
    if (!succeeded)
        throw std::runtime_error(std::string(operation) + " failed in the cryptography library");
}

void start_sodium()
{
    static const bool started = sodium_init() >= 0;
    check(started, "initialisation");
}

/// An Ed25519 key pair whose secret half is wiped when it goes out of scope.
struct SigningKeys {
    explicit SigningKeys(const Key& seed)
    {
        start_sodium();
        check(crypto_sign_seed_keypair(public_key.data(), secret.data(), seed.data()) == 0,
              "Ed25519");
    }
    SigningKeys(const SigningKeys&) = delete;
    SigningKeys& operator=(const SigningKeys&) = delete;
    ~SigningKeys() { sodium_memzero(secret.data(), secret.size()); }

    Key public_key{};
    std::array<uint8_t, crypto_sign_SECRETKEYBYTES> secret{};
};

template <size_t size>
std::array<uint8_t, size> mac(const char* name, const char* algorithm, ByteView key, ByteView data)
{
    std::array<uint8_t, size> tag{};
    check(EVP_Q_mac(nullptr, name, nullptr, algorithm, nullptr, key.data(), key.size(), data.data(),
                    data.size(), tag.data(), tag.size(), nullptr) != nullptr,
          name);
    return tag;
}

Block cmac(const Key& key, ByteView data) { return mac<16>("CMAC", "AES-256-CBC", key, data); }

/// Multiplication by x in GF(2^128), without a branch on the secret carry.
Block doubled(const Block& block)
{
    Block result{};
    unsigned carry = 0;
    for (size_t i = block.size(); i-- > 0;) {
        result.at(i) = static_cast<uint8_t>(unsigned{ block.at(i) } << 1U | carry);
        carry = unsigned{ block.at(i) } >> 7U;
    }
    result.back() ^= static_cast<uint8_t>(0x87U * carry);
    return result;
}

void xor_into(std::span<uint8_t> target, const Block& mask)
{
    std::ranges::transform(target, mask, target.begin(), std::bit_xor{});
}

} // namespace

Key random_key()
{
    start_sodium();
    Key key{};
    randombytes_buf(key.data(), key.size());
    return key;
}

Key new_secret_key()
{
    Key key = random_key();
    while (is_public_key(key))
        key = random_key();
    return key;
}

Key ed25519_public_key(const Key& seed) { return SigningKeys(seed).public_key; }

std::optional<Key> shared_secret(const Key& seed, const Key& peer)
{
    const SigningKeys own(seed);
    Key own_x25519{};
    Key peer_x25519{};
    Key secret{};
    const bool sound =
        crypto_sign_ed25519_pk_to_curve25519(peer_x25519.data(), peer.data()) == 0 &&
        crypto_sign_ed25519_sk_to_curve25519(own_x25519.data(), own.secret.data()) == 0 &&
        crypto_scalarmult(secret.data(), own_x25519.data(), peer_x25519.data()) == 0;
    sodium_memzero(own_x25519.data(), own_x25519.size());
    return sound ? std::optional(secret) : std::nullopt;
}

bool is_public_key(const Key& key)
{
    start_sodium();
    Key converted{};
    return crypto_sign_ed25519_pk_to_curve25519(converted.data(), key.data()) == 0;
}

Bytes sign(const Key& seed, ByteView message)
{
    Bytes signature(signature_size);
    check(crypto_sign_detached(signature.data(), nullptr, message.data(), message.size(),
                               SigningKeys(seed).secret.data()) == 0,
          "Ed25519");
    return signature;
}

bool verify(const Key& public_key, ByteView message, ByteView signature)
{
    start_sodium();
    return signature.size() == signature_size &&
           crypto_sign_verify_detached(signature.data(), message.data(), message.size(),
                                       public_key.data()) == 0;
}

std::optional<Key> key_from_base64(std::string_view text)
{
    if (text.ends_with('='))
        text.remove_suffix(1);
    for (const int variant :
         { sodium_base64_VARIANT_ORIGINAL_NO_PADDING, sodium_base64_VARIANT_URLSAFE_NO_PADDING }) {
        Key key{};
        size_t size = 0;
        if (sodium_base642bin(key.data(), key.size(), text.data(), text.size(), nullptr, &size,
                              nullptr, variant) == 0 &&
            size == key.size())
            return key;
    }
    return std::nullopt;
}

Key sha256(ByteView data)
{
    Key digest{};
    check(crypto_hash_sha256(digest.data(), data.data(), data.size()) == 0, "SHA-256");
    return digest;
}

Key hkdf_sha256_extract(std::string_view salt, ByteView secret)
{
    return mac<32>("HMAC", "SHA256", bytes_of(salt), secret);
}

Bytes hkdf_sha256(ByteView secret, std::string_view salt, ByteView info, size_t size)
{
    const std::unique_ptr<EVP_PKEY_CTX, decltype(&EVP_PKEY_CTX_free)> owner(
        EVP_PKEY_CTX_new_id(EVP_PKEY_HKDF, nullptr), EVP_PKEY_CTX_free);
    EVP_PKEY_CTX* context = owner.get();
    const Bytes salt_bytes = bytes_of(salt);
    const auto length = [](ByteView bytes) { return static_cast<int>(bytes.size()); };
    Bytes output(size);
    check(
        context != nullptr && EVP_PKEY_derive_init(context) > 0 &&
            EVP_PKEY_CTX_set_hkdf_md(context, EVP_sha256()) > 0 &&
            EVP_PKEY_CTX_set1_hkdf_salt(context, salt_bytes.data(), length(salt_bytes)) > 0 &&
            EVP_PKEY_CTX_set1_hkdf_key(context, secret.data(), length(secret)) > 0 &&
            (info.empty() || EVP_PKEY_CTX_add1_hkdf_info(context, info.data(), length(info)) > 0) &&
            EVP_PKEY_derive(context, output.data(), &size) > 0,
        "HKDF");
    return output;
}

Block s2v(const Key& key, ByteView associated_data, ByteView plaintext)
{
    Block mask = doubled(cmac(key, Block{}));
    xor_into(mask, cmac(key, associated_data));

    Bytes last(plaintext.begin(), plaintext.end());
    if (last.size() < mask.size()) {
        mask = doubled(mask);
        last.push_back(0x80);
        last.resize(mask.size());
    }
    xor_into(std::span(last).last(mask.size()), mask);
    return cmac(key, last);
}

Bytes aes_ctr(const Key& key, const Block& iv, ByteView data)
{
    const std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> context(
        EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free);
    Bytes output(data.size());
    int written = 0;
    check(context != nullptr &&
              EVP_EncryptInit_ex(context.get(), EVP_aes_256_ctr(), nullptr, key.data(),
                                 iv.data()) == 1 &&
              EVP_EncryptUpdate(context.get(), output.data(), &written, data.data(),
                                static_cast<int>(data.size())) == 1,
          "AES");
    return output;
}

Block aes_block(const Key& key, const Block& block)
{
    // The first block of CTR's key stream is the encrypted IV.
    Block result{};
    std::ranges::copy(aes_ctr(key, block, Block{}), result.begin());
    return result;
}

bool equal_in_constant_time(ByteView a, ByteView b)
{
    return a.size() == b.size() && (a.empty() || sodium_memcmp(a.data(), b.data(), a.size()) == 0);
}

} // namespace gr::hamnet70::mesh::crypto
