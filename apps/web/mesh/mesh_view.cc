// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/mesh/mesh_view.h"

#include "blocks/common/pdu.h"
#include "common/text.h"
#include "web/radio/air_log.h"
#include "web/radio/diagnosis.h"
#include "web/radio/message_tap.h"
#include "web/site/metrics.h"

namespace gr::hamnet70::app::web {
namespace {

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
        return { { "role", "mesh" },
                 { "call", d_sources.call },
                 { "public_key", d_sources.node->public_key() },
                 { "stations", stations(now) },
                 { "heard", heard },
                 { "routes", routes() },
                 { "warnings", d_diagnosis.warnings(heard) },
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
        for (Json& station : state.at("stations"))
            shorten(station.at("key"));
        for (Json& route : state.at("routes"))
            shorten(route.at("to"));
        return { { "about",
                   { { "kind", "mesh" }, { "role", "mesh node" }, { "call", d_sources.call } } },
                 { "state", state },
                 { "messages", d_messages.news(viewer.events_seen, now) } };
    }

private:
    enum Port { frame_port, delivery_port };

    struct Sender {
        std::string call;
        int64_t repeaters = 0;
        uint64_t packets = 0;
        Time last_heard;
    };

    /// A sender is named by its whole key or by the start of it.
    std::string whole_key(const std::string& start) const
    {
        const auto next = d_senders.slots().lower_bound(start);
        return next != d_senders.slots().end() && next->first.starts_with(start) ? next->first
                                                                                 : start;
    }

    void take_delivery(const Pdu& pdu, Time time)
    {
        const std::string key = whole_key(to_hex(pmt::u8vector_elements(pdu.meta.get("from"))));
        Sender& sender = d_senders[key];
        sender.call = printable(pdu.meta.text("callsign").value_or(sender.call));
        sender.repeaters = pdu.meta.integer("repeaters").value_or(0);
        sender.packets++;
        sender.last_heard = time;

        // What was meant for this node alone is not for whoever can open the page.
        const auto type = pdu.meta.text("type");
        if (pdu.meta.flag("text") != true || (type != "multicast" && type != "broadcast"))
            return;
        const auto channel = pdu.meta.integer("channel");
        d_messages.add({ { "call", sender.call },
                         { "key", key },
                         { "channel", channel ? Json(*channel) : Json() },
                         { "text", printable(std::string(pdu.data.begin(), pdu.data.end())) } },
                       time);
    }

    Json stations(Time now) const
    {
        Json list = Json::array();
        for (const auto& [key, slot] : d_senders.slots())
            list.push_back({ { "call", slot.value.call },
                             { "key", key },
                             { "repeaters", slot.value.repeaters },
                             { "packets", slot.value.packets },
                             { "last_heard_s", age_s(slot.value.last_heard, now) } });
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
    mesh::RecentMap<std::string, Sender> d_senders{ 256 };
    Journal<Json> d_messages{ 50 };
};

} // namespace

std::shared_ptr<View> make_mesh_view(gr::top_block& graph, MeshSources sources)
{
    return std::make_shared<MeshView>(graph, std::move(sources));
}

} // namespace gr::hamnet70::app::web
