// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/radio/link_metrics.h"

#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::web {
namespace {

void add_peer_metrics(Metrics& metrics, const Json& peer)
{
    const Metrics::Labels labels{ { "peer", peer.at("call") } };
    metrics.gauge("peer_connected", "Whether the connection is up and the peer answers.", labels,
                  peer.at("state") == "connected" ? 1 : 0);
    metrics.gauge("peer_last_heard_seconds", "Time since its last frame.", labels,
                  peer.at("last_heard_s"));
    metrics.gauge("peer_turnaround_seconds", "Time that it takes to answer.", labels,
                  peer.at("turnaround_s"));
    metrics.gauge("peer_queued_packets", "Packets that wait to be sent to it.", labels,
                  peer.at("queued_packets"));
    metrics.counter("peer_airtime_seconds", "Time that its turns have taken.", labels,
                    peer.value("airtime_s", Json()));
    metrics.counters("peer_", labels, peer.at("counters"));
    for (const std::string direction : { "rx", "tx" }) {
        Metrics::Labels one_way = labels;
        one_way.emplace_back("direction", direction);
        metrics.gauge("peer_esn0_decibels", "Es/N0 here (rx), and as the peer reports it (tx).",
                      one_way, peer.at(direction + "_esn0_db"));
        metrics.gauge("peer_throughput_bytes_per_second", "IP traffic in the last few seconds.",
                      one_way, peer.at(direction + "_bit_rate"), 1.0 / 8);
        if (const Json& modcod = peer.at(direction + "_modcod"); modcod.is_string()) {
            one_way.emplace_back("modcod", modcod);
            metrics.gauge("peer_modcod_info", "The MODCOD in use.", one_way, 1);
        }
    }
}

void add_heard_metrics(Metrics& metrics, const Json& station)
{
    const Metrics::Labels labels{ { "peer", station.at("call") } };
    metrics.gauge("heard_esn0_decibels", "Es/N0 of its last frames.", labels,
                  station.at("esn0_db"));
    metrics.gauge("heard_level_decibels", "Its level, relative to full scale.", labels,
                  station.at("level_dbfs"));
    metrics.gauge("heard_offset_hertz", "Its carrier offset.", labels, station.at("cfo_hz"));
    metrics.gauge("heard_age_seconds", "Time since its last frame.", labels,
                  station.at("last_heard_s"));
    metrics.counter("heard_frames", "Frames heard from it, for whomever.", labels,
                    station.at("frames"));
}

} // namespace

void add_link_metrics(Metrics& metrics, const Json& status)
{
    metrics.gauge("info", "Who this is.",
                  { { "role", status.at("role") }, { "call", status.value("call", "") } }, 1);
    metrics.gauge("problems", "Problems and warnings that the page names.", {},
                  status.value("problems", Json::array()).size() + status.at("warnings").size());
    metrics.gauge("channel_busy_ratio", "Share of the last few seconds that frames took.", {},
                  status.at("airtime").at("share"));
    metrics.counters("", {}, status.at("counters"));
    if (status.contains("interference")) {
        const Json& interference = status.at("interference");
        metrics.gauge("interferers", "Carriers and narrow signals of others in the channel.", {},
                      interference.at("signals").size());
        metrics.gauge("impulses_per_second", "Impulses that the receiver removes.", {},
                      interference.at("impulses_per_s"));
    }
    if (status.contains("peers")) {
        metrics.gauge("peers", "Connections, in whatever state.", {}, status.at("peers").size());
        for (const Json& peer : status.at("peers"))
            add_peer_metrics(metrics, peer);
    }
    for (const Json& station : status.at("heard"))
        add_heard_metrics(metrics, station);
}

} // namespace gr::hamnet70::app::web
