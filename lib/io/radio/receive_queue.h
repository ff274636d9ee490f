// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <span>
#include <utility>
#include <vector>

namespace gr::hamnet70::io {

/// Carries a radio's samples from its driver's thread, which must never wait, to the flowgraph's.
/// When it is full, new samples are dropped and the next ones follow a break.
template <typename Item>
class ReceiveQueue
{
public:
    struct Chunk {
        std::vector<Item> items;
        bool after_break = false;
    };

    explicit ReceiveQueue(size_t max_items) : d_max_items(max_items) {}

    void push(std::span<const Item> items)
    {
        const std::lock_guard lock(d_mutex);
        d_silence = {};
        if (d_items + items.size() > d_max_items) {
            d_overflows += std::exchange(d_overflowing, true) ? 0 : 1;
            d_break = true;
            return;
        }
        d_chunks.push_back({ { items.begin(), items.end() }, std::exchange(d_break, false) });
        d_items += items.size();
        d_overflowing = false;
        d_filled.notify_one();
    }

    /// The next samples do not follow on from the last, and the wait for them starts now.
    void mark_break()
    {
        const std::lock_guard lock(d_mutex);
        d_break = true;
        d_silence = {};
    }

    void clear()
    {
        const std::lock_guard lock(d_mutex);
        d_chunks.clear();
        d_items = 0;
        d_silence = {};
    }

    /// An empty chunk if the time passes first.
    Chunk pop(Duration timeout)
    {
        std::unique_lock lock(d_mutex);
        if (!d_filled.wait_for(lock, timeout, [this] { return !d_chunks.empty(); })) {
            d_silence += timeout;
            return {};
        }
        Chunk chunk = std::move(d_chunks.front());
        d_chunks.pop_front();
        d_items -= chunk.items.size();
        return chunk;
    }

    /// Whether pop() has waited in vain for so long that the radio must be gone. Only the waits
    /// add up, so a process that was suspended does not blame its radio.
    bool starved() const
    {
        const std::lock_guard lock(d_mutex);
        return d_silence >= seconds(5);
    }

    uint64_t overflows() const
    {
        const std::lock_guard lock(d_mutex);
        return d_overflows;
    }

private:
    const size_t d_max_items;
    mutable std::mutex d_mutex;
    std::condition_variable d_filled;
    std::deque<Chunk> d_chunks;
    size_t d_items = 0;
    bool d_break = false;
    bool d_overflowing = false;
    uint64_t d_overflows = 0;
    Duration d_silence{};
};

} // namespace gr::hamnet70::io
