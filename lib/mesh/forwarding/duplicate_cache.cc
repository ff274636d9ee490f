// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/forwarding/duplicate_cache.h"

#include "mesh/security/crypto.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

CacheKey CacheKey::of(const Packet& packet)
{
    CacheKey key;
    if (packet.is_secured()) {
        std::ranges::copy(packet.trailer, key.digest.begin());
        key.route_retry = packet.options.contains(OptionNumber::route_retry);
        return key;
    }
    Bytes content = packet.associated_data();
    append(content, packet.payload);
    append(content, packet.trailer);
    std::copy_n(crypto::sha256(content).begin(), key.digest.size(), key.digest.begin());
    return key;
}

bool DuplicateCache::contains(const CacheKey& key, Time now) const
{
    return std::ranges::any_of(
        d_entries, [&](const Entry& entry) { return entry.key == key && now < entry.expiry; });
}

void DuplicateCache::insert(const CacheKey& key, Time now, Duration lifetime)
{
    std::erase_if(d_entries, [&](const Entry& entry) { return now >= entry.expiry; });
    if (contains(key, now))
        return;
    if (d_entries.size() == d_capacity)
        d_entries.pop_front();
    d_entries.push_back({ key, now + lifetime });
}

} // namespace gr::hamnet70::mesh
