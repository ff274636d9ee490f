// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/routing/stream.h"

#include <variant>

namespace gr::hamnet70::dmr {

/// Something that has happened on a slot. It is valid only during the call that hands it over.
struct StreamEvent {
    enum class Kind { start, progress, end, hang_time_expired };

    Kind kind;
    SlotId where;
    const Stream& stream;
    Call call;               ///< as that slot has it
    bool is_assumed = false; ///< the slot is a target of the stream
    size_t targets = 0;
    Duration duration{};
    EndReason end_reason = EndReason::terminator;
    Duration hang_time{};
};

/// An event as the program prints it and the block publishes it: named values in the
/// specification's order.
struct Event {
    using Value = std::variant<bool, int64_t, double, std::string, Bytes>;

    std::string_view name;
    std::vector<std::pair<const char*, Value>> fields;

    /// Nothing for progress, or for the start at a target.
    static std::optional<Event> of(const StreamEvent& happened);

    /// One line, with the name under "event" and bytes in hex.
    std::string to_json() const;
};

} // namespace gr::hamnet70::dmr
