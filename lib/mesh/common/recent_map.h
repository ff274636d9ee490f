// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

namespace gr::hamnet70::mesh {

/// A map of bounded size, which makes room by dropping the entry that was used longest ago.
template <typename Index, typename Value>
class RecentMap
{
public:
    struct Slot {
        Value value{};
        uint64_t last_use = 0;
    };

    explicit RecentMap(size_t capacity) : d_capacity(capacity) {}

    /// Finds or makes the entry, and counts as a use of it.
    Value& operator[](const Index& index)
    {
        if (full() && !d_slots.contains(index)) {
            const auto last_use = [](const auto& entry) { return entry.second.last_use; };
            d_slots.erase(std::ranges::min_element(d_slots, {}, last_use));
        }
        Slot& slot = d_slots[index];
        slot.last_use = ++d_uses;
        return slot.value;
    }

    const Value* find(const Index& index) const
    {
        const auto found = d_slots.find(index);
        return found == d_slots.end() ? nullptr : &found->second.value;
    }

    /// Does not count as a use.
    Value* find(const Index& index) { return const_cast<Value*>(std::as_const(*this).find(index)); }

    /// The one that would be dropped first comes first.
    std::vector<Index> by_age() const
    {
        std::vector<Index> indices;
        for (const auto& entry : d_slots)
            indices.push_back(entry.first);
        std::ranges::sort(indices, {},
                          [&](const Index& index) { return d_slots.at(index).last_use; });
        return indices;
    }

    bool full() const { return d_slots.size() >= d_capacity; }
    void erase(const Index& index) { d_slots.erase(index); }
    const std::map<Index, Slot>& slots() const { return d_slots; }

private:
    size_t d_capacity;
    uint64_t d_uses = 0;
    std::map<Index, Slot> d_slots;
};

} // namespace gr::hamnet70::mesh
