// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "mesh/wire/packet.h"

#include <deque>

namespace gr::hamnet70::mesh {

/// A packet's forwarding identity, which no legal rewrite by a repeater changes.
struct CacheKey {
    /// The MIC and whether Route Retry is set; for acks and broadcasts, which have no MIC, a hash
    /// of everything but the hop count and the dynamic options.
    static CacheKey of(const Packet& packet);

    std::array<uint8_t, 16> digest{};
    bool route_retry = false;
    bool operator==(const CacheKey&) const = default;
};

/// Recently seen packets. An entry goes when it expires, or when it is the oldest of a full cache.
class DuplicateCache
{
public:
    explicit DuplicateCache(size_t capacity) : d_capacity(capacity) {}

    bool contains(const CacheKey& key, Time now) const;
    /// Does not prolong an entry: a node that repeats itself would otherwise never be heard again.
    void insert(const CacheKey& key, Time now, Duration lifetime);

private:
    struct Entry {
        CacheKey key;
        Time expiry;
    };

    size_t d_capacity;
    std::deque<Entry> d_entries;
};

} // namespace gr::hamnet70::mesh
