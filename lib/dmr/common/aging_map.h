// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <list>
#include <optional>
#include <unordered_map>
#include <variant>

namespace gr::hamnet70::dmr {

/// A hash map whose entries expire a fixed time after they were last touched. With one lifetime for
/// all, the order of touching is the order of expiry, so no operation has to search.
template <typename Key, typename Value = std::monostate, typename Hash = std::hash<Key>>
class AgingMap
{
public:
    struct Entry {
        Key key;
        Value value;
        Time expires;
    };

    explicit AgingMap(Duration lifetime, Hash hash = {}) : d_lifetime(lifetime), d_index(0, hash) {}

    /// Makes the entry if there is none, and starts its lifetime afresh.
    Value& touch(const Key& key, Time now)
    {
        const auto [found, is_new] = d_index.try_emplace(key);
        if (is_new)
            found->second = d_entries.insert(d_entries.end(), { key, Value{}, now });
        else
            d_entries.splice(d_entries.end(), d_entries, found->second);
        found->second->expires = now + d_lifetime;
        return found->second->value;
    }

    /// Also for the entries that there are.
    void set_lifetime(Duration lifetime)
    {
        for (Entry& entry : d_entries)
            entry.expires += lifetime - d_lifetime;
        d_lifetime = lifetime;
    }

    Value* find(const Key& key)
    {
        const auto found = d_index.find(key);
        return found == d_index.end() ? nullptr : &found->second->value;
    }

    const Value* find(const Key& key) const { return const_cast<AgingMap*>(this)->find(key); }

    void erase(const Key& key)
    {
        if (const auto node = d_index.extract(key))
            d_entries.erase(node.mapped());
    }

    /// The map must not be empty.
    Entry pop_oldest()
    {
        Entry oldest = std::move(d_entries.front());
        erase(oldest.key);
        return oldest;
    }

    std::optional<Entry> pop_expired(Time now)
    {
        return next_expiry() <= now ? std::optional(pop_oldest()) : std::nullopt;
    }

    Time next_expiry() const { return d_entries.empty() ? never : d_entries.front().expires; }
    size_t size() const { return d_entries.size(); }
    /// The oldest first.
    const std::list<Entry>& entries() const { return d_entries; }

private:
    Duration d_lifetime;
    std::list<Entry> d_entries;
    std::unordered_map<Key, typename std::list<Entry>::iterator, Hash> d_index;
};

} // namespace gr::hamnet70::dmr
