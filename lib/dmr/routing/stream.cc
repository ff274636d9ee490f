// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/stream.h"

#include <fmt/core.h>

namespace gr::hamnet70::dmr {

std::string_view name_of(EndReason reason)
{
    constexpr std::array names{ "terminator", "fast_terminator", "timeout",
                                "replaced",   "preempted",       "disconnected" };
    return names[static_cast<size_t>(reason)];
}

bool Stream::is_continued_by(const Frame& frame, Time now) const
{
    const Call next = frame.call();
    if (!next.has_parties_of(call) || (is_data && (frame.voice_burst() || frame.is_voice_header())))
        return false;
    if (next.stream_id == call.stream_id || next.stream_id == latest_stream_id)
        return true;
    // MMDVMHost draws a new stream id for each voice header, CSBK and data header that it decodes.
    if (is_data)
        return frame.is_data() && (frame.is_data_block() || !has_data_blocks);
    return frame.is_voice_header() && !is_stale(now);
}

void Stream::add(const Frame& frame, Time now)
{
    if (const uint32_t id = frame.call().stream_id; id != call.stream_id || packets == 0)
        latest_stream_id = id;
    has_data_blocks |= frame.is_data_block();
    asides.add(frame);
    last_seen = now;
    packets++;
}

HangRule hang_rule(const Call& before, const Call& next)
{
    if (next.src == before.src)
        return next.dst == before.dst ? HangRule::same_user : HangRule::switching_talkgroup;
    if (!before.is_private && !next.is_private && next.dst == before.dst)
        return HangRule::joining;
    if (before.is_private && next.is_private && next.src == before.dst && next.dst == before.src)
        return HangRule::answering;
    return HangRule::hijacking;
}

std::string SlotId::peer_text() const
{
    return link != nullptr ? fmt::format("{} '{}'", link->kind_name(), link->name)
                           : fmt::format("repeater {}", repeater_id);
}

} // namespace gr::hamnet70::dmr
