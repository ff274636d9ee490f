// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/mesh/mesh_view.h"

#include "blocks/common/pdu.h"
#include "common/text.h"
#include "mesh/endpoint/contacts.h"
#include "web/radio/air_log.h"
#include "web/radio/diagnosis.h"
#include "web/radio/message_tap.h"
#include "web/site/metrics.h"

#include <cmath>
#include <set>

namespace gr::hamnet70::app::web {
namespace {

/// One sentence for each of the first few callsigns that more than one key goes by.
std::vector<std::string> rival_warnings(const std::vector<mesh_station>& stations)
{
    constexpr size_t most = 3;
    std::set<std::string> callsigns;
    std::vector<std::string> warnings;
    for (const mesh_station& station : stations) {
        if (station.rival && warnings.size() < most && callsigns.insert(station.callsign).second)
            warnings.push_back(station.address + " claims to be " + station.callsign +
                               ", which is also another key's callsign.");
    }
    return warnings;
}

class MeshView final : public View
{
public:
    MeshView(gr::top_block& graph, MeshSources sources)
        : d_sources(std::move(sources)), d_diagnosis(d_sources.facts)
    {
        d_tap->listen_to(graph, d_sources.receiver, "out");
        d_tap->listen_to(graph, d_sources.node, "received");
    }

    void advance(Time now) override
    {
        if (now >= d_next_reading) {
            d_diagnosis.add(d_sources.radio_counters(), now);
            d_next_reading = now + seconds(2);
        }
        for (const auto& [port, message, time] : d_tap->mailbox.take()) {
            const auto pdu = parse_pdu(message);
            if (pdu && port == delivery_port)
                take_delivery(*pdu, time);
            else if (auto frame = pdu ? link::parse_frame(pdu->data) : std::nullopt)
                d_air.add({ std::move(*frame), to_signal_report(pdu->meta) }, time);
        }
    }

    Json status(Time now) override
    {
        auto counters = d_sources.node->counters();
        counters.merge(d_sources.radio_counters());
        counters["web.dropped_messages"] = d_tap->mailbox.dropped();
        const Json heard = d_air.heard(now);
        const std::vector<mesh_station> known = d_sources.node->stations();
        Json warnings = d_diagnosis.warnings(heard);
        for (const std::string& warning : rival_warnings(known))
            warnings.push_back(warning);
        return { { "role", "mesh" },
                 { "call", d_sources.call },
                 { "public_key", d_sources.node->public_key() },
                 { "address", d_sources.node->address() },
                 { "channels", d_sources.node->channels() },
                 { "stations", stations(known) },
                 { "heard", heard },
                 { "routes", routes() },
                 { "warnings", warnings },
                 { "messages", d_messages.all(now) },
                 { "counters", counters } };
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
    enum Port { frame_port, delivery_port };

    void take_delivery(const Pdu& pdu, Time time)
    {
        const std::string key = to_hex(pmt::u8vector_elements(pdu.meta.get("from")));
        ++d_packets[key];

        // What was meant for this node alone is not for whoever can open the page.
        const auto type = pdu.meta.text("type");
        if (pdu.meta.flag("text") != true || (type != "multicast" && type != "broadcast"))
            return;
        const auto channel = pdu.meta.integer("channel");
        d_messages.add({ { "call", printable(pdu.meta.text("callsign").value_or("")) },
                         { "key", key },
                         { "address", pdu.meta.text("address").value_or("") },
                         { "rival", pdu.meta.has("rival_of") },
                         { "channel_name", pdu.meta.text("channel_name").value_or("") },
                         { "channel", channel ? Json(*channel) : Json() },
                         { "text", printable(std::string(pdu.data.begin(), pdu.data.end())) } },
                       time);
    }

    /// Neighbours whose whole key is not known are in `heard`.
    Json stations(const std::vector<mesh_station>& known) const
    {
        const auto tenths = [](double value) { return std::round(10 * value) / 10; };
        Json list = Json::array();
        for (const mesh_station& station : known) {
            if (station.key.size() != 2 * mesh::public_key_size)
                continue;
            const uint64_t* packets = d_packets.find(station.key);
            list.push_back(
                { { "call", station.callsign },
                  { "key", station.key },
                  { "address", station.address },
                  { "pinned", station.pinned },
                  { "rival", station.rival },
                  { "repeaters", station.repeaters },
                  { "esn0_db", station.esn0_db ? Json(tenths(*station.esn0_db)) : Json() },
                  { "packets", packets != nullptr ? *packets : 0 },
                  { "last_heard_s", tenths(station.last_heard_s) } });
        }
        return list;
    }

    Json routes() const
    {
        Json list = Json::array();
        for (const mesh_route& route : d_sources.node->routes())
            list.push_back(
                { { "to", route.to }, { "via", route.via }, { "flood_hops", route.flood_hops } });
        return list;
    }

    const MeshSources d_sources;
    const std::shared_ptr<MessageTap> d_tap = gnuradio::make_block_sptr<MessageTap>();
    AirLog d_air;
    Diagnosis d_diagnosis;
    Time d_next_reading;
    mesh::RecentMap<std::string, uint64_t> d_packets{ mesh::Contacts::capacity };
    Journal<Json> d_messages{ 50 };
};

} // namespace

std::shared_ptr<View> make_mesh_view(gr::top_block& graph, MeshSources sources)
{
    return std::make_shared<MeshView>(graph, std::move(sources));
}

} // namespace gr::hamnet70::app::web
