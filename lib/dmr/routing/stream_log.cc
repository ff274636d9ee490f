// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/stream_log.h"

#include <algorithm>

template <>
struct fmt::formatter<gr::hamnet70::dmr::SlotId> : formatter<string_view> {
    auto format(const gr::hamnet70::dmr::SlotId& where, format_context& context) const
    {
        // Not format_to(), which clang cannot link against a libfmt that GCC built.
        const std::string text = fmt::format("repeater {} slot {}", where.repeater_id, where.slot);
        return std::copy(text.begin(), text.end(), context.out());
    }
};

namespace gr::hamnet70::dmr {
namespace {

using enum LogLevel;

double milliseconds(Duration duration) { return 1000 * to_seconds(duration); }

} // namespace

void StreamLog::started(SlotId where, const Call& call, size_t targets) const
{
    d_log(info, "RX stream started on {}: src={}, dst={}, stream_id={:08x}, targets={}", where,
          call.src, call.dst, call.stream_id, targets);
}

void StreamLog::assumed(SlotId where, const Call& call) const
{
    d_log(debug, "TX stream created on {}: dst={} (assumed, forwarding)", where, call.dst);
}

void StreamLog::ended(SlotId where, const Stream& stream, Duration hang_time) const
{
    const Call& call = stream.call;
    const double duration_s = to_seconds(stream.ended - stream.started);
    if (stream.end_reason == EndReason::fast_terminator)
        d_log(info,
              "Fast terminator: stream on {} ended via inactivity ({:.0f}ms since last packet): "
              "src={}, dst={}, duration={:.2f}s, packets={}",
              where, milliseconds(stream.ended - stream.last_seen), call.src, call.dst, duration_s,
              stream.packets);
    d_log(info,
          "RX stream ended on {}: src={}, dst={}, duration={:.2f}s, packets={}, entering hang time "
          "({:.1f}s)",
          where, call.src, call.dst, duration_s, stream.packets, to_seconds(hang_time));
}

void StreamLog::hang_completed(SlotId where, const Stream& stream, Time now) const
{
    d_log(debug, "RX hang time completed on {}: src={}, dst={}, hang_duration={:.2f}s", where,
          stream.call.src, stream.call.dst, to_seconds(now - stream.ended));
}

void StreamLog::contention(SlotId where, const Stream& existing, const Call& call, Time now) const
{
    d_log(warning,
          "Stream contention on {}: existing stream (src={}, dst={}, active {:.0f}ms ago) vs new "
          "stream (src={}, dst={})",
          where, existing.call.src, existing.call.dst, milliseconds(now - existing.last_seen),
          call.src, call.dst);
}

void StreamLog::during_hang(SlotId where, const Call& before, const Call& next) const
{
    switch (hang_rule(before, next)) {
    case HangRule::same_user:
        return d_log(info,
                     "Same user continuing conversation on {} during hang time: src={}, dst={}",
                     where, next.src, next.dst);
    case HangRule::switching_talkgroup:
        return d_log(
            info,
            "Same user switching talkgroup on {} during hang time: src={}, old_dst={}, new_dst={}",
            where, next.src, before.dst, next.dst);
    case HangRule::joining:
    case HangRule::answering:
        return d_log(info,
                     "Different user joining conversation on {} during hang time: old_src={}, "
                     "new_src={}, dst={}",
                     where, before.src, next.src, next.dst);
    case HangRule::hijacking:
        return d_log(warning,
                     "Hang time hijacking blocked on {}: slot reserved for TG {}, denied src={} "
                     "attempting TG {}",
                     where, before.dst, next.src, next.dst);
    }
}

void StreamLog::inbound_denied(SlotId where, const Call& call, const Talkgroups& allowed) const
{
    if (call.is_private)
        d_log(warning, "Inbound routing denied: repeater={} TS{} has private calls switched off",
              where.repeater_id, where.slot);
    else
        d_log(warning, "Inbound routing denied: repeater={} TS{}/TG{} not in allowed list {}",
              where.repeater_id, where.slot, call.dst, allowed.to_string());
}

void StreamLog::no_private_route(SlotId where, const Call& call) const
{
    d_log(info, "Private call on {} not forwarded: user {} is unknown, busy or local", where,
          call.dst);
}

void StreamLog::preempted(SlotId where, SlotId source) const
{
    d_log(info,
          "Repeater {} slot {} starting RX while we have active assumed TX stream - repeater wins, "
          "removing from active route-caches",
          where.repeater_id, where.slot);
    d_log(debug, "Removed repeater {} from route-cache of stream on {}", where.repeater_id, source);
}

} // namespace gr::hamnet70::dmr
