// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/common/status.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::link {
namespace {

using Json = nlohmann::ordered_json;

Json rounded(std::optional<double> value, double steps_per_unit)
{
    return value ? Json(std::round(*value * steps_per_unit) / steps_per_unit) : Json();
}

template <typename Item>
Json texts(const std::vector<Item>& items)
{
    Json list = Json::array();
    for (const Item& item : items)
        list.push_back(item.to_string());
    return list;
}

Json describe(const PeerStatus& peer)
{
    Json json;
    json["call"] = peer.call.to_string();
    json["state"] = peer.state;
    json["addresses"] = texts(peer.addresses);
    json["extensions"] = peer.extensions;
    json["selective_repeat"] = peer.selective_repeat;
    json["ladder"] = peer.ladder;
    json["authenticated"] = peer.authenticated;
    json["connected_s"] = rounded(peer.connected_s, 10);
    json["last_heard_s"] = rounded(peer.last_heard_s, 1000);
    json["rx_esn0_db"] = rounded(peer.rx_esn0_db, 10);
    json["tx_esn0_db"] = rounded(peer.tx_esn0_db, 10);
    json["backoff_db"] = peer.backoff_db ? Json(*peer.backoff_db) : Json();
    json["rx_modcod"] = peer.rx_modcod ? Json((*peer.rx_modcod)->name) : Json();
    json["tx_modcod"] = peer.tx_modcod->name;
    json["burst_frames"] = peer.burst_frames;
    json["frame_bytes"] = peer.frame_bytes;
    json["turnaround_s"] = rounded(peer.turnaround_s, 10000);
    json["reply_delay_s"] = rounded(peer.reply_delay_s, 10000);
    json["airtime_s"] = rounded(peer.airtime_s, 1000);
    json["rx_bit_rate"] = rounded(peer.rx_bit_rate, 1);
    json["tx_bit_rate"] = rounded(peer.tx_bit_rate, 1);
    json["queued_packets"] = peer.queued_packets;
    json["counters"] = peer.counters;
    return json;
}

} // namespace

std::string to_json(const Status& status)
{
    Json json;
    json["call"] = status.call.to_string();
    json["role"] = name_of(status.role);
    json["state"] = status.state;
    json["addresses"] = texts(status.addresses);
    json["peers"] = Json::array();
    for (const PeerStatus& peer : status.peers)
        json["peers"].push_back(describe(peer));
    json["digipeaters"] = Json::array();
    for (const NeighbourStatus& heard : status.digipeaters)
        json["digipeaters"].push_back({ { "call", heard.call.to_string() },
                                        { "state", heard.state },
                                        { "esn0_db", rounded(heard.esn0_db, 10) },
                                        { "last_heard_s", rounded(heard.last_heard_s, 10) } });
    json["problems"] = status.problems;
    json["counters"] = status.counters;
    return json.dump();
}

} // namespace gr::hamnet70::link
