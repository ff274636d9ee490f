// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/mesh/mesh_view.h"

#include "blocks/common/pdu.h"
#include "common/text.h"
#include "mesh/endpoint/contacts.h"
#include "web/radio/air_log.h"
#include "web/radio/diagnosis.h"
#include "web/site/metrics.h"

#include <cmath>
#include <fmt/core.h>
#include <set>

namespace gr::hamnet70::app::web {
namespace {

/// One sentence for each of the first few callsigns that more than one key goes by.
std::vector<std::string> rival_warnings(const Json& stations, const std::string& own_call)
{
    constexpr size_t most = 3;
    std::set<std::string> callsigns;
    std::vector<std::string> warnings;
    for (const Json& station : stations) {
        const std::string call = station.at("call");
        if (station.at("rival") == true && warnings.size() < most && callsigns.insert(call).second)
            warnings.push_back(fmt::format(
                "{} claims to be {}, which is {} callsign.", station.value("address", ""), call,
                call == own_call ? "this node's own" : "also another key's"));
    }
    return warnings;
}

/// Whether a key or a hint is a rival for the callsign as things stand, if the stations tell.
std::optional<bool>
is_rival(const std::string& call, const std::string& key, const std::vector<mesh_station>& known)
{
    std::optional<bool> verdict;
    for (const mesh_station& station : known) {
        if (call.empty() || station.callsign != call ||
            station.key.size() != 2 * mesh::public_key_size)
            continue;
        if (station.key.starts_with(key))
            return station.rival;
        if (station.pinned)
            verdict = true;
    }
    return verdict;
}

class MeshView final : public View
{
public:
    explicit MeshView(MeshSources sources)
        : d_sources(std::move(sources)), d_diagnosis(d_sources.facts)
    {
    }

    void advance(Time now) override
    {
        if (now >= d_next_reading) {
            d_diagnosis.add(d_sources.look().counters, now);
            d_next_reading = now + seconds(2);
        }
        for (const auto& [source, message, time] : d_sources.tap->arrivals.take()) {
            const auto pdu = parse_pdu(message);
            if (pdu && source == MeshSources::delivery)
                take_delivery(*pdu, time);
            else if (pdu && source == MeshSources::own_text)
                add_message(*pdu, { d_sources.call, d_sources.public_key, d_sources.address },
                            time);
            else if (auto frame = pdu ? link::parse_frame(pdu->data) : std::nullopt)
                d_air.add({ std::move(*frame), to_signal_report(pdu->meta) }, time);
        }
    }

    Json status(Time now) override
    {
        MeshSnapshot node = d_sources.look();
        node.counters["web.dropped_messages"] = d_sources.tap->arrivals.dropped();
        const Json heard = d_air.heard(now);
        const Json listed = stations(node.stations, heard, now);
        Json warnings = d_diagnosis.warnings(heard);
        for (const auto& sentences : { node.problems, rival_warnings(listed, d_sources.call) })
            for (const std::string& sentence : sentences)
                warnings.push_back(sentence);
        // Who owns a callsign may have turned out since a message came.
        Json messages = d_messages.all(now);
        for (Json& message : messages)
            if (message.at("own") == false)
                message["rival"] = is_rival(message.at("call"), message.at("key"), node.stations)
                                       .value_or(message.at("rival"));
        return { { "role", "mesh" },
                 { "call", d_sources.call },
                 { "public_key", d_sources.public_key },
                 { "address", d_sources.address },
                 { "channels", d_sources.channels },
                 { "stations", listed },
                 { "heard", heard },
                 { "routes", routes(node.routes) },
                 { "warnings", warnings },
                 { "messages", messages },
                 { "counters", node.counters } };
    }

    std::string metrics(Time now) override
    {
        const Json all = status(now);
        Metrics metrics;
        metrics.gauge("info", "Who this is.", { { "role", "mesh" }, { "call", d_sources.call } },
                      1);
        metrics.gauge("problems", "Problems and warnings that the page names.", {},
                      all.at("warnings").size());
        metrics.gauge("mesh_routes", "Routes that are known.", {}, all.at("routes").size());
        metrics.counters("mesh_", {}, all.at("counters"));
        for (const Json& station : all.at("stations")) {
            const Metrics::Labels labels{ { "peer", station.at("call") },
                                          { "key", station.at("key") } };
            metrics.gauge("mesh_station_repeaters", "Repeaters that its last packet crossed.",
                          labels, station.at("repeaters"));
            metrics.gauge("mesh_station_age_seconds", "Time since its last packet.", labels,
                          station.at("last_heard_s"));
        }
        for (const Json& neighbour : all.at("heard")) {
            const Metrics::Labels labels{ { "peer", neighbour.at("call") } };
            metrics.gauge("heard_esn0_decibels", "Es/N0 of its last frames.", labels,
                          neighbour.at("esn0_db"));
            metrics.counter("heard_frames", "Frames heard from it, for whomever.", labels,
                            neighbour.at("frames"));
        }
        return metrics.text();
    }

    Json update(Viewer& viewer, Time now) override
    {
        Json state = status(now);
        state.erase("counters");
        // Messages go out once, but their marks may change. The newest come first, as on the page.
        std::string marks;
        for (const Json& message : state.at("messages"))
            marks.insert(0, message.at("rival") == true ? "1" : "0");
        state["rival_marks"] = marks;
        state.erase("messages");
        // Keys do not compress, and the page shows only their starts.
        const auto shorten = [](Json& key) { key = key.get<std::string>().substr(0, 8); };
        for (Json& station : state.at("stations")) {
            shorten(station.at("key"));
            shorten(station.at("address"));
        }
        for (Json& route : state.at("routes"))
            shorten(route.at("to"));
        return { { "about",
                   { { "kind", "mesh" }, { "role", "mesh node" }, { "call", d_sources.call } } },
                 { "state", state },
                 { "messages", d_messages.news(viewer.events_seen, now) } };
    }

private:
    struct Sender {
        std::string call;
        std::string key; ///< or its hint
        std::string address;
        bool rival = false;
        unsigned repeaters = 0;
        std::optional<double> esn0_db;
        Time last_heard;
        uint64_t packets = 0;
    };

    void take_delivery(const Pdu& pdu, Time time)
    {
        const std::string key = to_hex(pmt::u8vector_elements(pdu.meta.get("from")));
        Sender& sender = d_senders[key];
        sender = { printable(pdu.meta.text("callsign").value_or("")),
                   key,
                   pdu.meta.text("address").value_or(""),
                   pdu.meta.has("rival_of"),
                   static_cast<unsigned>(pdu.meta.integer("repeaters").value_or(0)),
                   pdu.meta.number("esn0_db"),
                   time,
                   sender.packets + 1 };

        // What was meant for this node alone is not for whoever can open the page.
        const auto type = pdu.meta.text("type");
        if (pdu.meta.flag("text") == true && (type == "multicast" || type == "broadcast"))
            add_message(pdu, sender, time);
    }

    void add_message(const Pdu& pdu, const Sender& sender, Time time)
    {
        const auto channel = pdu.meta.integer("channel");
        d_messages.add({ { "call", sender.call },
                         { "key", sender.key },
                         { "address", sender.address },
                         { "rival", sender.rival },
                         { "own", sender.key == d_sources.public_key },
                         { "channel_name", channel ? d_sources.channels.at(*channel) : "" },
                         { "channel", channel ? Json(*channel) : Json() },
                         { "text", printable(std::string(pdu.data.begin(), pdu.data.end())) } },
                       time);
    }

    /// Neighbours that have sent nothing of their own are in `heard`.
    Json stations(const std::vector<mesh_station>& known, const Json& heard, Time now) const
    {
        Json list = Json::array();
        for (const mesh_station& station : known)
            if (station.key.size() == 2 * mesh::public_key_size)
                list.push_back(row_of(station, heard));
        for (const auto& [key, slot] : d_senders.slots()) {
            const Sender& sender = slot.value;
            const auto is_sender = [&](const mesh_station& station) {
                return station.key.starts_with(sender.key);
            };
            if (key.size() < 2 * mesh::public_key_size && std::ranges::none_of(known, is_sender))
                list.push_back(row_of({ key, sender.address, sender.call, false,
                                        is_rival(sender.call, key, known).value_or(sender.rival),
                                        to_seconds(now - sender.last_heard), sender.repeaters,
                                        sender.esn0_db },
                                      heard));
        }
        return list;
    }

    Json row_of(const mesh_station& station, const Json& heard) const
    {
        const Sender* sender = d_senders.find(station.key);
        uint64_t packets = sender != nullptr ? sender->packets : 0;
        // A neighbour is also heard when it repeats, or talks to others.
        for (const Json& neighbour : heard)
            if (station.repeaters == 0 && !station.rival &&
                neighbour.at("call") == station.callsign)
                packets = std::max<uint64_t>(packets, neighbour.at("frames"));
        const Json esn0_db = station.esn0_db ? Json(rounded(*station.esn0_db)) : Json();
        return { { "call", station.callsign },
                 { "key", station.key },
                 { "address", station.address },
                 { "pinned", station.pinned },
                 { "rival", station.rival },
                 { "repeaters", station.repeaters },
                 { "esn0_db", station.repeaters == 0 ? esn0_db : Json() },
                 { "last_hop_esn0_db", esn0_db },
                 { "packets", packets },
                 { "last_heard_s", rounded(station.last_heard_s) } };
    }

    static Json routes(const std::vector<mesh_route>& known)
    {
        Json list = Json::array();
        for (const mesh_route& route : known)
            list.push_back(
                { { "to", route.to }, { "via", route.via }, { "flood_hops", route.flood_hops } });
        return list;
    }

    const MeshSources d_sources;
    AirLog d_air;
    Diagnosis d_diagnosis;
    Time d_next_reading;
    mesh::RecentMap<std::string, Sender> d_senders{ mesh::Contacts::capacity };
    Journal<Json> d_messages{ 50 };
};

} // namespace

std::shared_ptr<View> make_mesh_view(MeshSources sources)
{
    return std::make_shared<MeshView>(std::move(sources));
}

} // namespace gr::hamnet70::app::web
