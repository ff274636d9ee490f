// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/common/aging_map.h"
#include "dmr/routing/peer.h"

namespace gr::hamnet70::dmr {

/// Knows a call again when it comes by a second way: round a ring of servers, over a second link,
/// or back from a bridge. DMRD has no hop count, so the first copy wins and the others are dropped.
class LoopGuard
{
public:
    LoopGuard();

    /// For each frame that is taken.
    void note(PeerId from, const Stream& stream, const Frame& frame, Time now);

    /// For a frame that would start the stream.
    bool is_copy(PeerId from, const Stream& stream, Time now);
    /// Whether the frame has been overtaken by its own terminator.
    bool is_straggler(PeerId from, const Frame& frame, Time now);
    /// Whether this very frame has come this way before. A server that has no guard of its own, and
    /// to which we have two ways, sends what we pass on round again. Remembers the frame.
    bool has_been_round(PeerId from, const Frame& frame, Time now);

private:
    struct Seen {
        PeerId from = 0;
        Time last_heard = Time::min();
        bool terminated = false;
        bool replayed = false;
        bool has_second_way = false;
        uint8_t sequence = 0;     ///< of its last frame
        bool is_numbered = false; ///< some senders never count
    };

    bool is_known_stream(PeerId from, uint64_t key, Time now);

    static constexpr Duration memory = seconds(10);
    AgingMap<uint64_t, Seen> d_streams{ memory }; ///< by stream id and user
    AgingMap<uint64_t, Seen> d_talkers{ memory }; ///< by user, destination and slot
    AgingMap<uint64_t> d_renumbered{ memory };    ///< copies that came with another stream id
    AgingMap<uint64_t> d_frames;
};

} // namespace gr::hamnet70::dmr
