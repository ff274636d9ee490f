// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/stream.h"

#include <cmath>
#include <fmt/format.h>

namespace gr::hamnet70::dmr {
namespace {

std::string_view name_of(EndReason reason)
{
    constexpr std::array names{ "terminator", "fast_terminator", "timeout",
                                "replaced",   "preempted",       "disconnected" };
    return names[static_cast<size_t>(reason)];
}

Event event_at(std::string_view name, SlotId where)
{
    return {
        name, { { "repeater_id", int64_t{ where.repeater_id } }, { "slot", int64_t{ where.slot } } }
    };
}

Event call_event(std::string_view name, SlotId where, const Stream& stream)
{
    Event event = event_at(name, where);
    event.fields.emplace_back("src_id", int64_t{ stream.call.src });
    event.fields.emplace_back("dst_id", int64_t{ stream.call.dst });
    Bytes stream_id;
    append_be(stream_id, stream.call.stream_id, 4);
    event.fields.emplace_back("stream_id", stream_id);
    event.fields.emplace_back("call_type", stream.call_type());
    return event;
}

/// The words are our own, so none needs escaping.
struct JsonValue {
    std::string operator()(std::string_view word) const { return fmt::format(R"("{}")", word); }
    std::string operator()(const Bytes& bytes) const { return '"' + to_hex(bytes) + '"'; }
    std::string operator()(double number) const { return fmt::format("{:.2f}", number); }
    std::string operator()(const auto& other) const { return fmt::to_string(other); }
};

} // namespace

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

std::string Event::to_json() const
{
    std::string line = fmt::format(R"({{"event":"{}")", name);
    for (const auto& [key, value] : fields)
        line += fmt::format(R"(,"{}":{})", key, std::visit(JsonValue(), value));
    return line + "}";
}

Event stream_start_event(SlotId where, const Stream& stream, size_t targets)
{
    Event event = call_event("stream_start", where, stream);
    event.fields.emplace_back("link_control",
                              Bytes(stream.link_control.begin(), stream.link_control.end()));
    event.fields.emplace_back("targets", static_cast<int64_t>(targets));
    return event;
}

Event stream_end_event(SlotId where,
                       const Stream& stream,
                       EndReason reason,
                       Time now,
                       Duration hang_time,
                       bool is_assumed)
{
    Event event = call_event("stream_end", where, stream);
    event.fields.emplace_back("duration", std::round(100 * to_seconds(now - stream.started)) / 100);
    event.fields.emplace_back("packets", static_cast<int64_t>(stream.packets));
    event.fields.emplace_back("end_reason", name_of(reason));
    event.fields.emplace_back("hang_time", to_seconds(hang_time));
    event.fields.emplace_back("is_assumed", is_assumed);
    return event;
}

Event hang_time_expired_event(SlotId where) { return event_at("hang_time_expired", where); }

} // namespace gr::hamnet70::dmr
