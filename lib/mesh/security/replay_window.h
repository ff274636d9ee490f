// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/security/record.h"

#include <array>
#include <deque>

namespace gr::hamnet70::mesh {

/// Replay detection for the authentic packets of one sender under one key. Nothing makes it
/// accept a packet a second time. Counters compare modulo 2^32.
class ReplayWindow
{
public:
    static constexpr uint32_t forward_window = 172800;
    static constexpr uint32_t backward_window = 8;
    static constexpr Duration max_lateness = seconds(300);
    static constexpr size_t history_size = 128;

    enum class Verdict : uint8_t {
        fresh,
        duplicate,     ///< Accepted before, and recent enough to be acknowledged again.
        replayed,      ///< Accepted before, and not that recent.
        stale,         ///< In the backward window, but too late, or its counter is taken.
        out_of_window, ///< A very old replay, or the sender has lost its counter.
    };

    /// Records the packet if it is fresh. The first packet always is, and sets the baseline.
    Verdict admit(uint32_t counter, ByteView mic, Time now);

    /// The sender has proven that it counts from `counter` now. If that lies behind, the window
    /// stays, and what is certainly new gets through beside it.
    void resynchronise(uint32_t counter, Time now);

    uint32_t highest() const { return d_highest.value_or(0); }

    /// With the latest `packets` of the history, which restore() adds to those that it has.
    void store(RecordWriter& record, size_t packets) const;
    void restore(RecordReader& record);

private:
    struct Accepted {
        uint32_t counter = 0;
        uint64_t mic = 0; ///< Its first eight bytes.
        Time time{};
    };
    struct Range {
        uint32_t low = UINT32_MAX;
        uint32_t high = 0;
    };

    Verdict move_window(uint32_t counter, Time now);
    bool follows_restart(uint32_t counter) const;
    void remember(const Accepted& packet);

    std::optional<uint32_t> d_highest;
    uint32_t d_open_counters = 0; ///< How many, from the highest down, may still come late.
    Time d_advanced{};
    /// The latest counter of a sender that has started again behind the window.
    std::optional<uint32_t> d_restarted;
    std::deque<Accepted> d_history;
    /// The counters that have left the history: those of the window, and those behind it.
    std::array<Range, 2> d_forgotten;
};

/// What stands for a MIC in memory and on disk.
inline uint64_t mic_digest(ByteView mic)
{
    return read_be(mic.first(mic.size() < sizeof(uint64_t) ? mic.size() : sizeof(uint64_t)));
}

} // namespace gr::hamnet70::mesh
