// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/routing/event.h"

#include "dmr/common/json_text.h"

#include <cmath>
#include <fmt/format.h>

namespace gr::hamnet70::dmr {
namespace {

using enum StreamEvent::Kind;

void add_call(Event& event, const StreamEvent& happened)
{
    auto& fields = event.fields;
    fields.emplace_back("src_id", int64_t{ happened.call.src });
    fields.emplace_back("dst_id", int64_t{ happened.call.dst });
    Bytes stream_id;
    append_be(stream_id, happened.call.stream_id, 4);
    fields.emplace_back("stream_id", stream_id);
    const Stream& stream = happened.stream;
    fields.emplace_back("call_type", std::string(stream.call_type()));
    if (happened.kind == start) {
        fields.emplace_back("link_control",
                            Bytes(stream.link_control.begin(), stream.link_control.end()));
        fields.emplace_back("targets", static_cast<int64_t>(happened.targets));
        return;
    }
    fields.emplace_back("duration", std::round(100 * to_seconds(happened.duration)) / 100);
    fields.emplace_back("packets", static_cast<int64_t>(stream.packets));
    fields.emplace_back("end_reason", std::string(name_of(happened.end_reason)));
    fields.emplace_back("hang_time", to_seconds(happened.hang_time));
    fields.emplace_back("is_assumed", happened.is_assumed);
}

struct JsonValue {
    std::string operator()(const std::string& text) const { return json_string(text); }
    std::string operator()(const Bytes& bytes) const { return '"' + to_hex(bytes) + '"'; }
    std::string operator()(double number) const { return fmt::format("{:.2f}", number); }
    std::string operator()(const auto& other) const { return fmt::to_string(other); }
};

} // namespace

std::optional<Event> Event::of(const StreamEvent& happened)
{
    if (happened.kind == progress || (happened.kind == start && happened.is_assumed))
        return std::nullopt;
    Event event{ happened.kind == start ? "stream_start"
                 : happened.kind == end ? "stream_end"
                                        : "hang_time_expired" };
    constexpr size_t most_fields = 14;
    event.fields.reserve(most_fields);
    event.fields.emplace_back("repeater_id", int64_t{ happened.where.repeater_id });
    event.fields.emplace_back("slot", int64_t{ happened.where.slot });
    if (happened.kind != hang_time_expired)
        add_call(event, happened);
    if (const LinkName* link = happened.where.link) {
        event.fields.emplace_back("connection_type", std::string(link->kind_name()));
        event.fields.emplace_back("connection_name", link->name);
        if (happened.kind == start)
            event.fields.emplace_back("remote_repeater_id", int64_t{ happened.stream.origin });
    }
    return event;
}

std::string Event::to_json() const
{
    std::string line = fmt::format(R"({{"event":"{}")", name);
    for (const auto& [key, value] : fields)
        line.append(",\"").append(key).append("\":").append(std::visit(JsonValue(), value));
    return line + "}";
}

} // namespace gr::hamnet70::dmr
