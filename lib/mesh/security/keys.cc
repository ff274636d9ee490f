// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/keys.h"

#include "common/require.h"
#include "common/text.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

TrafficKeys derive_traffic_keys(const Key& secret, std::string_view salt, ByteView info)
{
    const Bytes material = crypto::hkdf_sha256(secret, salt, info, 2 * sizeof(Key));
    return { .mic = to_key(material), .encryption = to_key(ByteView(material).last(sizeof(Key))) };
}

} // namespace

Key to_key(ByteView bytes)
{
    Key key{};
    std::ranges::copy(bytes.first(key.size()), key.begin());
    return key;
}

std::optional<Key> parse_key(std::string_view hex)
{
    const auto bytes = from_hex(hex);
    if (!bytes || bytes->size() != sizeof(Key))
        return std::nullopt;
    return to_key(*bytes);
}

bool identifies(ByteView address, const PublicKey& key)
{
    return !address.empty() && address.size() <= key.size() &&
           std::equal(address.begin(), address.end(), key.begin());
}

TrafficKeys TrafficKeys::operator^(const TrafficKeys& other) const
{
    TrafficKeys keys;
    std::ranges::transform(mic, other.mic, keys.mic.begin(), std::bit_xor{});
    std::ranges::transform(encryption, other.encryption, keys.encryption.begin(), std::bit_xor{});
    return keys;
}

Identity::Identity(const Key& seed) : d_seed(seed), d_public_key(crypto::ed25519_public_key(seed))
{
}

std::optional<TrafficKeys> Identity::pairwise_keys(const PublicKey& peer) const
{
    const auto secret = crypto::shared_secret(d_seed, peer);
    if (!secret)
        return std::nullopt;
    return derive_traffic_keys(*secret, "UMSH-PAIRWISE-SALT", crypto::bytes_of("UMSH-UNICAST-V2"));
}

Channel::Channel(const Key& channel_key)
    : id(crypto::hkdf_sha256(channel_key, "UMSH-CHAN-ID", {}, channel_id_size))
{
    Bytes info = crypto::bytes_of("UMSH-MCAST-V2");
    append(info, id);
    keys = derive_traffic_keys(channel_key, "UMSH-MCAST-SALT", info);
}

Key named_channel_key(std::string_view channel_name)
{
    const auto is_printable = [](char c) { return c >= ' ' && c <= '~'; };
    require(!channel_name.empty() && std::ranges::all_of(channel_name, is_printable),
            "a channel name must be printable ASCII");
    const auto folded = to_lower(channel_name);
    return crypto::hkdf_sha256_extract("UMSH-CHANNEL-V1", crypto::bytes_of(folded));
}

} // namespace gr::hamnet70::mesh
