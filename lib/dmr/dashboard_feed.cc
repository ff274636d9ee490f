// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/dashboard_feed.h"

#include "common/text.h"
#include "dmr/common/json_text.h"

#include <fmt/format.h>

namespace gr::hamnet70::dmr {
namespace {

/// The dashboard shows every talkgroup of a list, and a range may have millions.
constexpr size_t longest_list = 1024;

/// The dashboard puts text into its page unescaped, and a repeater chooses its own.
std::string text(std::string_view from_outside)
{
    std::string plain = printable(from_outside);
    const auto is_markup = [](char each) { return each == '<' || each == '>' || each == '"'; };
    std::replace_if(plain.begin(), plain.end(), is_markup, '?');
    for (size_t at = 0; (at = plain.find('\'', at)) != std::string::npos;)
        plain.replace(at, 1, "’");
    return json_string(plain);
}

std::string list_of(const Talkgroups& groups)
{
    return groups.allows_all() ? "null"
                               : fmt::format("[{}]", fmt::join(groups.listed(longest_list), ","));
}

std::string talkgroups_of(const Policy& policy)
{
    return fmt::format(R"("slot1_talkgroups":{},"slot2_talkgroups":{})", list_of(policy.slots[0]),
                       list_of(policy.slots[1]));
}

std::string options_of(const Session& session)
{
    std::vector<std::string> pairs;
    for (const auto& [local, network] : session.policy.translation.by_local()) {
        if (pairs.size() == longest_list)
            break;
        pairs.push_back(
            fmt::format("[{},{},{},{}]", local.slot, local.dst, network.slot, network.dst));
    }
    return fmt::format(R"("repeater_id":{},{},"rpto_received":{},"translations":[{}])", session.id,
                       talkgroups_of(session.policy), session.options.has_value(),
                       fmt::join(pairs, ","));
}

std::string equipment_of(const RepeaterDetails& details, const ConnectionTypes& types)
{
    return fmt::format(R"("connection_type":"{}","software_id":{},"package_id":{})",
                       types.type_of(details), text(details.software_id), text(details.package_id));
}

std::string match_reason(const Session& session)
{
    const Match& match = session.rule->match;
    if (std::binary_search(match.ids.begin(), match.ids.end(), session.id))
        return fmt::format("specific_id: {}", session.id);
    for (const auto& [first, last] : match.id_ranges)
        if (first <= session.id && session.id <= last)
            return fmt::format("id_range: {}-{}", first, last);
    if (match.matches(session.id, ""))
        return fmt::format("extension of {}", session.id / 100);
    return match.callsigns.empty() ? "default" : "callsign: " + session.details.callsign;
}

std::string place_of(SlotId where)
{
    if (where.link == nullptr)
        return fmt::format(R"("repeater_id":{},"slot":{})", where.repeater_id, where.slot);
    return fmt::format(R"("connection_type":"{}","connection_name":{},"slot":{})",
                       where.link->kind_name(), text(where.link->name), where.slot);
}

} // namespace

DashboardFeed::DashboardFeed(ConnectionTypes types, Callbacks callbacks)
    : d_types(std::move(types)), d_callbacks(std::move(callbacks))
{
}

void DashboardFeed::send(std::string_view type, std::string_view members) const
{
    d_callbacks.send(fmt::format(R"({{"type":"{}","timestamp":{},"data":{{{}}}}})", type,
                                 d_callbacks.unix_time_s(), members));
}

void DashboardFeed::on_login(const Session& session)
{
    if (!d_callbacks.is_listening())
        return;
    const RepeaterDetails& details = session.details;
    send("repeater_details",
         fmt::format(R"("repeater_id":{},"latitude":{},"longitude":{},"height":{},"tx_power":{},)"
                     R"("description":{},"url":{},"slots":{},"matched_pattern":{},)"
                     R"("pattern_description":{},"match_reason":{},{})",
                     session.id, text(details.latitude), text(details.longitude),
                     text(details.height), text(details.power), text(details.description),
                     text(details.url), text(details.slots), text(session.rule->name),
                     text(session.rule->description), text(match_reason(session)),
                     equipment_of(details, d_types)));
    send_state(session);
}

void DashboardFeed::on_missed_pings(const Session& session)
{
    if (d_callbacks.is_listening())
        send_state(session);
}

void DashboardFeed::send_state(const Session& session) const
{
    const RepeaterDetails& details = session.details;
    send("repeater_connected",
         fmt::format(R"({},"callsign":{},"location":{},"address":"{}","rx_freq":{},"tx_freq":{},)"
                     R"("colorcode":{},"last_ping":{},"missed_pings":{},{})",
                     options_of(session), text(details.callsign), text(details.location),
                     session.endpoint.to_string(), text(details.rx_frequency),
                     text(details.tx_frequency), text(details.colour_code),
                     d_callbacks.unix_time_s(), session.missed_pings,
                     equipment_of(details, d_types)));
}

void DashboardFeed::on_options(const Session& session)
{
    if (d_callbacks.is_listening())
        send("repeater_options_updated", options_of(session));
}

void DashboardFeed::on_logout(const Session& session, std::string_view reason)
{
    if (!d_callbacks.is_listening())
        return;
    // The dashboard would keep a slot's hang time for the repeater's next login.
    for (const int slot : { 1, 2 })
        send("hang_time_expired", place_of({ session.id, slot }));
    send("repeater_disconnected",
         fmt::format(R"("repeater_id":{},"callsign":{},"reason":{})", session.id,
                     text(session.details.callsign), text(reason)));
}

void DashboardFeed::on_link(const Link& link)
{
    if (!d_callbacks.is_listening())
        return;
    const LinkConfig& config = link.config();
    const std::string about =
        fmt::format(R"("connection_name":{},"remote_address":{},"remote_port":{})",
                    text(config.name), text(config.host), config.port);
    if (config.kind == LinkKind::openbridge) {
        std::vector<std::string> slots;
        for (const auto& [group, slot] : config.trunk.talkgroup_slots)
            slots.push_back(fmt::format(R"("{}":{})", group, slot));
        return send(
            link.state() == LinkState::connected ? "openbridge_connected"
                                                 : "openbridge_disconnected",
            fmt::format(R"({},"network_id":{},"preserve_source_peer":{},"talkgroups":{{{}}})",
                        about, config.id, config.trunk.preserve_source_peer,
                        fmt::join(slots, ",")));
    }
    const std::string members =
        fmt::format(R"({},"radio_id":{},{})", about, config.id, talkgroups_of(config.policy));
    if (link.state() == LinkState::connected)
        return send("outbound_connected", members);
    // The dashboard takes a disconnection only for a link that it knows.
    send("outbound_connecting", members);
    for (const int slot : { 1, 2 })
        send("hang_time_expired", place_of({ config.id, slot, &config }));
    if (link.state() == LinkState::disconnected)
        send("outbound_disconnected", members + R"(,"reason":)" + text(link.problem()));
    else if (link.state() == LinkState::failed)
        send("outbound_error", members + R"(,"error_message":)" + text(link.problem()));
}

void DashboardFeed::on_stream(const StreamEvent& event)
{
    using enum StreamEvent::Kind;
    if (!d_callbacks.is_listening())
        return;
    const std::string place = place_of(event.where);
    if (event.kind == hang_time_expired)
        return send("hang_time_expired", place);

    const Stream& stream = event.stream;
    const std::string call = fmt::format(
        R"({},"src_id":{},"dst_id":{},"stream_id":"{:08x}","call_type":"{}","is_assumed":{},)"
        R"("is_data":{})",
        place, event.call.src, event.call.dst, event.call.stream_id,
        event.call.is_private ? "private" : "group", event.is_assumed, stream.is_data);
    const LinkName* link = event.where.link;
    const double duration_s = to_seconds(event.duration);
    if (event.kind == start)
        return send("stream_start", link != nullptr ? fmt::format(R"({},"remote_repeater_id":{})",
                                                                  call, stream.origin)
                                                    : call);
    if (event.kind == progress)
        return send("stream_update", fmt::format(R"({},"duration":{:.2f},"packets":{})", call,
                                                 duration_s, stream.packets));

    const double hang_s = event.is_assumed ? 0 : to_seconds(event.hang_time);
    send("stream_end",
         fmt::format(R"({},"duration":{:.2f},"packet_count":{},"end_reason":"{}","hang_time":{})",
                     call, duration_s, stream.packets, name_of(event.end_reason), hang_s));
    // It shows a slot as held until it is told otherwise.
    if ((event.is_assumed || stream.is_data) &&
        (link == nullptr || link->kind == LinkKind::outbound))
        send("hang_time_expired", place);
}

} // namespace gr::hamnet70::dmr
