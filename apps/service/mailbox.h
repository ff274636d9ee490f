// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

namespace gr::hamnet70::app {

/// Carries news to another thread. The sender never waits for more than a swap.
template <typename Item>
class Mailbox
{
public:
    explicit Mailbox(size_t capacity) : d_capacity(capacity) {}

    void post(Item item)
    {
        const std::lock_guard lock(d_mutex);
        if (d_items.size() < d_capacity)
            d_items.push_back(std::move(item));
        else
            d_dropped++;
    }

    std::vector<Item> take()
    {
        const std::lock_guard lock(d_mutex);
        return std::exchange(d_items, {});
    }

    uint64_t dropped() const { return d_dropped; }

private:
    const size_t d_capacity;
    std::mutex d_mutex;
    std::vector<Item> d_items;
    std::atomic<uint64_t> d_dropped = 0;
};

} // namespace gr::hamnet70::app
