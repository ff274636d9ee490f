// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "dmr/wire/link_control.h"

#include <variant>

namespace gr::hamnet70::dmr {

enum class EndReason {
    terminator,
    fast_terminator, ///< silent for 200 ms when another stream came
    timeout,
    replaced,     ///< a data stream, by its source's next one
    preempted,    ///< an assumed stream, by its repeater starting to receive
    disconnected, ///< its repeater has gone
};

/// A transmission that a repeater receives.
struct Stream {
    Call call;
    bool is_data = false;
    LinkControl link_control{};
    Time started;
    Time last_seen;
    uint64_t packets = 0;
    std::optional<EndReason> end_reason; ///< set while it is in hang time
    Time ended;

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
    RepeaterId repeater_id;
    int slot; ///< 1 or 2
};

/// Something for a dashboard, as named values in the specification's order.
struct Event {
    using Value = std::variant<bool, int64_t, double, std::string_view, Bytes>;

    std::string_view name;
    std::vector<std::pair<const char*, Value>> fields;

    /// One line, with the name under "event" and bytes in hex.
    std::string to_json() const;
};

Event stream_start_event(SlotId where, const Stream& stream, size_t targets);
Event stream_end_event(SlotId where,
                       const Stream& stream,
                       EndReason reason,
                       Time now,
                       Duration hang_time,
                       bool is_assumed);
Event hang_time_expired_event(SlotId where);

} // namespace gr::hamnet70::dmr
