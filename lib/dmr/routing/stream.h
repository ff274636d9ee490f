// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "dmr/config/link_config.h"
#include "dmr/wire/link_control.h"

namespace gr::hamnet70::dmr {

/// Three missed frames: a stream this quiet has lost its terminator.
inline constexpr Duration fast_terminator_gap = seconds(0.2);

enum class EndReason {
    terminator,
    fast_terminator, ///< silent for 200 ms when another stream came
    timeout,
    replaced,     ///< a data stream, by its source's next call or by its answer
    preempted,    ///< an assumed stream, by its repeater starting to receive
    disconnected, ///< its repeater has gone
};
std::string_view name_of(EndReason reason);

/// A transmission that a repeater or a link receives.
struct Stream {
    Call call;         ///< as its first frame came in
    Call network_call; ///< after translation
    int network_slot = 1;
    RepeaterId origin = 0; ///< the repeater that its frames name
    bool is_data = false;
    LinkControl link_control{};
    Asides asides;
    Time started;
    Time last_seen;
    uint64_t packets = 0;
    uint32_t latest_stream_id = 0;
    bool has_data_blocks = false;
    bool is_in_transit = false; ///< from one link to another

    bool is_stale(Time now) const { return now - last_seen > fast_terminator_gap; }
    /// Whether the frame belongs to this transmission, which its stream id alone does not tell.
    bool is_continued_by(const Frame& frame, Time now) const;
    void add(const Frame& frame, Time now);

    /// "group", "private" or "data".
    std::string_view call_type() const
    {
        return is_data ? "data" : call.is_private ? "private" : "group";
    }
};

/// How a new call stands to the one whose hang time holds the slot.
enum class HangRule { same_user, switching_talkgroup, joining, answering, hijacking };
HangRule hang_rule(const Call& before, const Call& next);

struct SlotId {
    RepeaterId repeater_id = 0;
    int slot = 1;                   ///< 1 or 2
    const LinkName* link = nullptr; ///< null for a repeater

    /// "repeater 312100", or "outbound 'name'".
    std::string peer_text() const;
};

} // namespace gr::hamnet70::dmr
