// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/radio/link_view.h"

#include "blocks/common/pdu.h"
#include "common/text.h"
#include "link/wire/address_book.h"
#include "service/block_log.h"
#include "web/radio/air_log.h"
#include "web/radio/diagnosis.h"
#include "web/radio/history.h"
#include "web/radio/link_metrics.h"
#include "web/radio/scope.h"

namespace gr::hamnet70::app::web {
namespace {

/// A signal's figures are live for so long. Even an idle station is heard more often.
constexpr double live_s = 10;

Json row_of_heard(const Json& station)
{
    const bool is_live = station.at("last_heard_s") < live_s;
    const char* const if_live = station.at("beacons") == true ? "digipeater" : "heard";
    return { { "call", station.at("call") },
             { "state", is_live ? if_live : "silent" },
             { "is_live", is_live },
             { "beacons", station.at("beacons") },
             { "last_heard_s", station.at("last_heard_s") },
             { "rx_esn0_db", station.at("esn0_db") },
             { "tx_esn0_db", nullptr },
             { "rx_modcod", station.at("modcod") },
             { "rx_bit_rate", station.at("bit_rate") },
             { "tx_bit_rate", nullptr },
             { "frames", station.at("data_frames") },
             { "repeats", station.at("repeats") },
             { "cfo_hz", station.at("cfo_hz") } };
}

Json row_of_peer(const Json& peer)
{
    Json row;
    for (const char* key : { "call", "state", "addresses", "rx_esn0_db", "tx_esn0_db", "rx_modcod",
                             "tx_modcod", "rx_bit_rate", "tx_bit_rate", "backoff_db" })
        row[key] = peer.at(key);
    row["last_heard_s"] = rounded(peer.at("last_heard_s").get<double>());
    row["is_live"] = peer.at("last_heard_s") < live_s && peer.at("state") != "silent";
    row["frames"] = peer.at("counters").at("frames_sent");
    row["repeats"] = peer.at("counters").at("frames_repeated");
    return row;
}

/// The page's table: the peers, and then whoever else is heard.
Json rows_of(const Json& status)
{
    Json rows = Json::array();
    std::map<std::string, size_t> places;
    if (status.contains("peers"))
        for (const Json& peer : status.at("peers")) {
            places[peer.at("call")] = rows.size();
            rows.push_back(row_of_peer(peer));
        }
    for (const Json& station : status.at("heard")) {
        if (const auto place = places.find(station.at("call")); place != places.end())
            rows[place->second]["cfo_hz"] = station.at("cfo_hz");
        else
            rows.push_back(row_of_heard(station));
    }
    return rows;
}

const Json* find_call(const Json& rows, const std::string& call)
{
    const auto found = std::find_if(rows.begin(), rows.end(),
                                    [&](const Json& row) { return row.at("call") == call; });
    return found == rows.end() ? nullptr : &*found;
}

class LinkView final : public View
{
public:
    explicit LinkView(LinkSources sources)
        : d_sources(std::move(sources)), d_diagnosis(d_sources.facts)
    {
    }

    void advance(Time now) override
    {
        for (const Tap::Arrival& arrival : d_sources.tap->arrivals.take())
            take(arrival, now);
        for (const auto& [time, line] : block_events().take())
            d_events.add({ { "text", line } }, time);
        if (now < d_next_point)
            return;
        refresh(now);
        d_history.add(d_rows, now);
        d_diagnosis.add(d_status.at("counters"), now);
        // Asking costs time for each peer, so a large network is asked less often.
        d_next_point = now + seconds(1.9 + static_cast<double>(d_rows.size()) / 25);
    }

    Json status(Time now) override
    {
        refresh(now);
        return d_status;
    }

    std::string metrics(Time now) override
    {
        refresh(now);
        Metrics metrics;
        add_link_metrics(metrics, d_status);
        return metrics.text();
    }

    Json update(Viewer& viewer, Time now) override
    {
        Json update = Json::object();
        const bool is_first = viewer.state_due == Time::min();
        if (is_first)
            update["about"] = about();
        if (viewer.mode == Viewer::Mode::aim) {
            update["aim"] = aim(viewer, now);
            viewer.state_due = now;
        } else if (now >= viewer.state_due) {
            add_state(update, viewer, now);
            update["frames"] =
                d_air.frames().news(viewer.frames_seen, now, is_first ? SIZE_MAX : 4);
            viewer.state_due = now + seconds(0.9);
        }
        if (viewer.mode == Viewer::Mode::spectrum)
            add_scope(update, viewer, now);
        return update;
    }

private:
    bool scope_is_watched(Time now) const { return now - d_measured < seconds(4); }

    void take(const Tap::Arrival& arrival, Time now)
    {
        if (arrival.source == LinkSources::symbols) {
            if (const auto pdu =
                    scope_is_watched(now) ? parse_pdu<phy::Sample>(arrival.message) : std::nullopt)
                d_scope.add_symbols(pdu->data, to_signal_report(pdu->meta).modcod, arrival.time);
            return;
        }
        const auto pdu = parse_pdu(arrival.message);
        auto frame = pdu ? link::parse_link_frame(pdu->data) : std::nullopt;
        if (!frame)
            return;
        d_address_book.resolve(*frame);
        AirLog::Entry entry{ std::move(*frame), to_signal_report(pdu->meta),
                             arrival.source == LinkSources::sent };
        if (entry.is_own)
            entry.signal.duration_s =
                static_cast<double>(phy::packet_symbols(pdu->data.size(), entry.signal.modcod)) /
                d_sources.facts.symbol_rate_hz;
        d_air.add(std::move(entry), arrival.time);
    }

    /// However many ask, the link layer is disturbed five times a second at most.
    void refresh(Time now)
    {
        if (now < d_refreshed + seconds(0.2))
            return;
        d_status = d_sources.status();
        d_status["heard"] = d_air.heard(now);
        d_status["airtime"] = d_air.airtime(now);
        d_status["warnings"] = d_diagnosis.warnings(d_status.at("heard"));
        d_status["counters"]["web.dropped_messages"] =
            d_sources.tap->arrivals.dropped() + block_events().dropped();
        d_rows = rows_of(d_status);
        d_refreshed = now;
    }

    Json about() const
    {
        const RadioFacts& facts = d_sources.facts;
        return { { "kind", "link" },
                 { "role", d_status.at("role") },
                 { "call", d_status.value("call", "") },
                 { "frequency_hz", facts.frequency_hz ? Json(*facts.frequency_hz) : Json() },
                 { "symbol_rate_hz", facts.symbol_rate_hz },
                 { "sample_rate_hz", facts.sample_rate_hz } };
    }

    /// The row that the viewer chose. Otherwise a client looks at its digipeater, and others at the
    /// busiest station, which must be clearly so to replace the one that is shown.
    std::string focus(const Viewer& viewer) const
    {
        if (!viewer.selected.empty())
            return viewer.selected;
        const bool is_client = d_status.at("role") == "client";
        const auto merit = [&](const Json& row) {
            const bool is_shown = row.at("call") == viewer.graphed;
            const bool is_peer = row.contains("addresses");
            if (is_client)
                return is_peer ? 4.0
                       : row.at("beacons") == true
                           ? (row.at("is_live") == true ? 2.0 : 0.5) + is_shown
                           : 0;
            // An antenna that is being turned must not change its target.
            if (is_shown && viewer.mode == Viewer::Mode::aim)
                return HUGE_VAL;
            const double rate =
                row.value("rx_bit_rate", 0.0) + (is_peer ? row.value("tx_bit_rate", 0.0) : 0);
            return 1 + is_peer + (is_shown ? 2 * rate + 2000 : rate);
        };
        const auto best =
            std::max_element(d_rows.begin(), d_rows.end(),
                             [&](const Json& a, const Json& b) { return merit(a) < merit(b); });
        return best != d_rows.end() && merit(*best) > 0 ? best->value("call", "") : viewer.graphed;
    }

    void add_state(Json& update, Viewer& viewer, Time now)
    {
        refresh(now);
        Json state{ { "peers", d_rows } };
        for (const char* key :
             { "state", "addresses", "problems", "warnings", "interference", "airtime", "radio" })
            if (d_status.contains(key))
                state[key] = d_status.at(key);
        update["state"] = std::move(state);
        update["events"] = d_events.news(viewer.events_seen, now);

        const std::string call = focus(viewer);
        if (std::exchange(viewer.graphed, call) != call)
            viewer.history_until = Time::min();
        update["history"] = { { "call", call },
                              { "rows", d_history.since(call, viewer.history_until, now) } };
        viewer.history_until = now;
    }

    Json aim(Viewer& viewer, Time now)
    {
        refresh(now);
        viewer.graphed = focus(viewer);
        Json aim{ { "call", viewer.graphed }, { "calls", Json::array() } };
        for (const Json& row : d_rows)
            aim["calls"].push_back(row.at("call"));
        if (const Json* heard = find_call(d_status.at("heard"), viewer.graphed))
            for (const char* key : { "esn0_db", "last_heard_s" })
                aim[key] = heard->at(key);
        if (const Json* row = find_call(d_rows, viewer.graphed);
            row != nullptr && row->at("is_live") == true)
            aim["tx_esn0_db"] = row->at("tx_esn0_db");
        aim["warnings"] = d_status.value("problems", Json::array());
        for (const Json& warning : d_status.at("warnings"))
            aim["warnings"].push_back(warning);
        return aim;
    }

    void add_scope(Json& update, Viewer& viewer, Time now)
    {
        if (now - d_measured > seconds(0.1)) {
            d_scope.measure(d_sources.take_samples());
            if (!scope_is_watched(now))
                d_scope.clear(); // what an earlier viewer left
            d_measured = now;
        }
        update["spectrum"] = d_scope.spectrum();
        update["constellation"] = d_scope.constellation(viewer.symbols_seen);
    }

    const LinkSources d_sources;
    link::AddressBook d_address_book;
    AirLog d_air;
    Journal<Json> d_events{ 30 };
    History d_history;
    Diagnosis d_diagnosis;
    Scope d_scope;
    Json d_status;
    Json d_rows;
    Time d_refreshed = Time::min();
    Time d_next_point;
    Time d_measured;
};

} // namespace

std::shared_ptr<View> make_link_view(LinkSources sources)
{
    return std::make_shared<LinkView>(std::move(sources));
}

std::shared_ptr<View> make_link_view(gr::top_block& graph,
                                     const receiver::sptr& receiver,
                                     const std::pair<gr::basic_block_sptr, const char*>& sender,
                                     const RadioFacts& facts,
                                     std::function<Json()> status)
{
    const auto tap = Tap::make();
    tap->listen_to(graph, receiver, "out", LinkSources::heard);
    tap->listen_to(graph, receiver, "symbols", LinkSources::symbols);
    if (sender.first)
        tap->listen_to(graph, sender.first, sender.second, LinkSources::sent);
    return make_link_view(
        { facts, tap, std::move(status), [receiver] { return receiver->take_samples(); } });
}

} // namespace gr::hamnet70::app::web
