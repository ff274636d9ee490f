// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/sim_report.h"

#include "cli/table.h"

#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

Json describe(const std::optional<sim::Delay>& delay)
{
    return delay ? Json{ { "median_s", delay->median_s }, { "p95_s", delay->p95_s } } : Json();
}

Json describe(const sim::ClientResult& client)
{
    Json json;
    json["call"] = client.call.to_string();
    json["traffic"] = client.group.traffic.to_string();
    json["esn0_db"] = client.group.esn0_db;
    json["turnaround_s"] = to_seconds(client.group.turnaround);
    json["connected_after_s"] = or_null(client.connected_after_s);
    json["download_bit_rate"] = client.download_bit_rate;
    json["upload_bit_rate"] = client.upload_bit_rate;
    json["airtime_share"] = client.airtime_share;
    json["bulk_delay"] = describe(client.bulk_delay);
    json["ping_time"] = describe(client.ping_time);
    json["voice_delay"] = describe(client.voice_delay);
    json["modcod"] = client.at_digipeater ? Json(client.at_digipeater->tx_modcod->name) : Json();
    return json;
}

std::string cell(const std::optional<sim::Delay>& delay)
{
    return delay ? fmt::format("{:.0f}/{:.0f}", 1e3 * delay->median_s, 1e3 * delay->p95_s) : "-";
}

std::string cell(std::optional<double> value, int digits)
{
    return value ? fmt::format("{:.{}f}", *value, digits) : "-";
}

} // namespace

std::string to_table(const sim::LinkResult& result)
{
    std::vector<std::vector<std::string>> rows{
        { "Client", "Traffic", "Es/N0", "MODCOD", "Joined", "Down", "Up", "Airtime", "Bulk", "Ping",
          "Voice" },
        { "", "", "dB", "down", "s", "kbit/s", "kbit/s", "%", "ms", "ms", "ms" }
    };
    for (const sim::ClientResult& client : result.clients) {
        const auto& peer = client.at_digipeater;
        rows.push_back(
            { client.call.to_string(), client.group.traffic.to_string(),
              cell(client.group.esn0_db, 1), std::string(peer ? peer->tx_modcod->name : "-"),
              cell(client.connected_after_s, 1), cell(client.download_bit_rate / 1e3, 1),
              cell(client.upload_bit_rate / 1e3, 1), cell(100 * client.airtime_share, 1),
              cell(client.bulk_delay), cell(client.ping_time), cell(client.voice_delay) });
    }
    const auto& counters = result.counters;
    const auto& all_connected = result.all_connected_after_s;
    return format_table(rows, 2) +
           "Delays are median/95th percentile; a ping's is the round trip.\n\n" +
           format_table(
               { { "Goodput",
                   fmt::format("{:.1f} kbit/s, {:.1f}% of 16-QAM's ceiling",
                               result.goodput_bit_rate / 1e3,
                               100 * result.goodput_bit_rate / result.ceiling_bit_rate) },
                 { "Airtime",
                   fmt::format("{:.1f}% frames, of which {:.1f}% beacons",
                               100 * result.airtime_share, 100 * result.beacon_airtime_share) },
                 { "Fairness", fmt::format("{} by airtime, {} by goodput (Jain's index)",
                                           cell(result.airtime_fairness, 3),
                                           cell(result.goodput_fairness, 3)) },
                 { "Connected",
                   all_connected ? fmt::format("all after {:.1f} s", *all_connected) : "not all" },
                 { "Frames",
                   fmt::format("{} sent, {} repeated; {} reply timeouts, {} collisions",
                               counters.at("frames_sent"), counters.at("frames_repeated"),
                               counters.at("reply_timeouts"), counters.at("collisions")) },
                 { "Drops", format_drops(counters) } },
               2);
}

std::string to_json(const sim::LinkResult& result)
{
    Json json;
    json["goodput_bit_rate"] = result.goodput_bit_rate;
    json["ceiling_bit_rate"] = result.ceiling_bit_rate;
    json["all_connected_after_s"] = or_null(result.all_connected_after_s);
    json["airtime_fairness"] = or_null(result.airtime_fairness);
    json["goodput_fairness"] = or_null(result.goodput_fairness);
    json["airtime_share"] = result.airtime_share;
    json["beacon_airtime_share"] = result.beacon_airtime_share;
    for (const sim::ClientResult& client : result.clients)
        json["clients"].push_back(describe(client));
    json["counters"] = result.counters;
    return json.dump() + "\n";
}

} // namespace gr::hamnet70::app
