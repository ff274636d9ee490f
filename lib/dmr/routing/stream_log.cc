// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/stream_log.h"

#include <algorithm>
#include <cctype>

template <>
struct fmt::formatter<gr::hamnet70::dmr::SlotId> : formatter<string_view> {
    auto format(const gr::hamnet70::dmr::SlotId& where, format_context& context) const
    {
        // Not format_to(), which clang cannot link against a libfmt that GCC built.
        const std::string text = fmt::format("{} slot {}", where.peer_text(), where.slot);
        return std::copy(text.begin(), text.end(), context.out());
    }
};

namespace gr::hamnet70::dmr {
namespace {

using enum LogLevel;

double milliseconds(Duration duration) { return 1000 * to_seconds(duration); }

std::string describe(const Call& call)
{
    return fmt::format("a call from {} to {} {}", call.src, call.is_private ? "user" : "TG",
                       call.dst);
}

std::string explain(const NoRoute& no_route, RadioId callee)
{
    using enum NoRoute::Cause;
    const std::string peer = no_route.where.peer_text();
    switch (no_route.cause) {
    case unknown_user:
        return fmt::format("user {} is unknown, not having been heard lately", callee);
    case logged_out:
        return fmt::format("the repeater or link where user {} was heard has logged out", callee);
    case same_peer:
        return fmt::format("user {} is local, last heard on the caller's own {}", callee, peer);
    case other_network:
        return fmt::format("user {} is behind {}, and no call passes between links", callee, peer);
    case switched_off:
        return fmt::format("the callee's {} has private calls switched off", peer);
    case busy:
        return fmt::format("the callee's {} is busy with {}", no_route.where,
                           describe(no_route.holder));
    case held:
        break;
    }
    return fmt::format("the callee's {} is in the hang time of {}", no_route.where,
                       describe(no_route.holder));
}

} // namespace

void StreamLog::started(SlotId where,
                        const Stream& stream,
                        size_t targets,
                        const std::optional<NoRoute>& no_route) const
{
    // A message gets this one line, and its end is left to the debug log.
    const Call& call = stream.call;
    const std::string refusal = no_route ? "not forwarded: " + explain(*no_route, call.dst) : "";
    const std::string remark = !stream.is_data ? "" : no_route ? ", data " + refusal : ", data";
    d_log(info, "RX stream started on {}: src={}, dst={}, stream_id={:08x}, targets={}{}", where,
          call.src, call.dst, call.stream_id, targets, remark);
    if (no_route && !stream.is_data)
        d_log(info, "Private call on {} from {} to {} {}", where, call.src, call.dst, refusal);
}

void StreamLog::assumed(SlotId where, const Call& call) const
{
    d_log(debug, "TX stream created on {}: dst={} (assumed, forwarding)", where, call.dst);
}

void StreamLog::ended(const StreamEvent& end, Time now) const
{
    const Call& call = end.call;
    const Stream& stream = end.stream;
    const double duration_s = to_seconds(end.duration);
    if (stream.is_data)
        return d_log(debug, "RX data ended on {}: src={}, dst={}, packets={}", end.where, call.src,
                     call.dst, stream.packets);
    if (end.end_reason == EndReason::fast_terminator)
        d_log(info,
              "Fast terminator: stream on {} ended via inactivity ({:.0f}ms since last packet): "
              "src={}, dst={}, duration={:.2f}s, packets={}",
              end.where, milliseconds(now - stream.last_seen), call.src, call.dst, duration_s,
              stream.packets);
    d_log(info,
          "RX stream ended on {}: src={}, dst={}, duration={:.2f}s, packets={}, entering hang time "
          "({:.1f}s)",
          end.where, call.src, call.dst, duration_s, stream.packets, to_seconds(end.hang_time));
}

void StreamLog::hang_completed(SlotId where, const Call& call, Duration lasted) const
{
    d_log(debug, "RX hang time completed on {}: src={}, dst={}, hang_duration={:.2f}s", where,
          call.src, call.dst, to_seconds(lasted));
}

void StreamLog::contention(SlotId where, const Stream& existing, const Call& call, Time now) const
{
    d_log(warning,
          "Stream contention on {}: existing stream (src={}, dst={}, active {:.0f}ms ago) vs new "
          "stream (src={}, dst={}){}",
          where, existing.call.src, existing.call.dst, milliseconds(now - existing.last_seen),
          call.src, call.dst,
          call.is_private ? "; private call refused: the caller's slot is busy" : "");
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
        if (before.is_private || next.is_private)
            return d_log(warning,
                         "Hang time hijacking blocked on {}: the caller's slot is in the hang time "
                         "of {}, denied {}",
                         where, describe(before), describe(next));
        return d_log(warning,
                     "Hang time hijacking blocked on {}: slot reserved for TG {}, denied src={} "
                     "attempting TG {}",
                     where, before.dst, next.src, next.dst);
    }
}

void StreamLog::inbound_denied(SlotId where, const Stream& stream, const Policy& policy) const
{
    const std::string peer =
        where.link != nullptr ? where.peer_text() : fmt::format("repeater={}", where.repeater_id);
    const Address network{ stream.network_slot, stream.network_call.dst };
    if (stream.call.is_private)
        d_log(warning,
              "Inbound routing denied: {} TS{} has private calls switched off, on the caller's "
              "side of {}",
              peer, where.slot, describe(stream.call));
    else if (const auto local = policy.translation.to_local(network))
        d_log(warning,
              "Inbound rejected: {} keyed net-side TS{}/TG{} for a translated TG - local side is "
              "TS{}/TG{}",
              peer, network.slot, network.dst, local->slot, local->dst);
    else
        d_log(warning, "Inbound routing denied: {} TS{}/TG{} not in allowed list {}", peer,
              network.slot, network.dst, policy.slots[network.slot - 1].to_string());
}

void StreamLog::preempted(SlotId where, SlotId source) const
{
    std::string peer = where.peer_text();
    d_log(debug, "Removed {} from route-cache of stream on {}", peer, source);
    peer[0] = static_cast<char>(std::toupper(peer[0]));
    d_log(info,
          "{} slot {} starting RX while we have active assumed TX stream - repeater wins, "
          "removing from active route-caches",
          peer, where.slot);
}

} // namespace gr::hamnet70::dmr
