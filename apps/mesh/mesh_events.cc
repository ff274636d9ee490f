// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_events.h"

#include "common/text.h"
#include "mesh/security/address.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

double to_tenths(double value) { return std::round(10 * value) / 10; }
double to_thousandths(double value) { return std::round(1000 * value) / 1000; }

/// Who sent or repeated something, and how well it was heard.
void add_station(MeshEvent& object, const Metadata& meta, const char* key_name)
{
    const Bytes key = pmt::u8vector_elements(meta.get(key_name));
    object[key_name] = to_hex(key);
    object["address"] = mesh::address_text(key);
    if (const auto callsign = meta.text("callsign"))
        object["callsign"] = *callsign;
    for (const char* name : { "esn0_db", "rssi_dbm" }) {
        if (const auto value = meta.number(name))
            object[name] = to_tenths(*value);
    }
}

MeshEvent to_json(const mesh_station& station)
{
    MeshEvent object{ { "key", station.key },
                      { "address", station.address },
                      { "callsign", station.callsign },
                      { "pinned", station.pinned },
                      { "rival", station.rival },
                      { "last_heard_s", to_tenths(station.last_heard_s) },
                      { "repeaters", station.repeaters } };
    if (station.esn0_db)
        object["esn0_db"] = to_tenths(*station.esn0_db);
    if (station.rssi_dbm)
        object["rssi_dbm"] = to_tenths(*station.rssi_dbm);
    return object;
}

} // namespace

MeshEvent received_event(const Pdu& pdu)
{
    const auto& [meta, data] = pdu;
    MeshEvent message{ { "event", "received" }, { "type", meta.text("type").value() } };
    add_station(message, meta, "from");
    message["proven"] = meta.flag("proven").value();
    for (const char* key : { "channel", "repeaters" }) {
        if (const auto value = meta.integer(key))
            message[key] = *value;
    }
    if (const auto name = meta.text("channel_name"))
        message["channel_name"] = *name;
    if (meta.has("rival_of"))
        message["rival_of"] = mesh::address_text(pmt::u8vector_elements(meta.get("rival_of")));
    if (meta.flag("text").value())
        message["text"] = printable(std::string(data.begin(), data.end()));
    else
        message["payload"] = to_hex(data);
    return message;
}

MeshEvent report_event(const Metadata& report, int64_t line)
{
    MeshEvent object{ { "event", report.text("result").value() },
                      { "line", line },
                      { "elapsed_s", to_thousandths(report.number("elapsed_s").value_or(0)) } };
    if (const auto reason = report.text("reason"))
        object["reason"] = *reason;
    if (const auto repeated = report.flag("repeated"))
        object["repeated"] = *repeated;
    if (const auto round_trip_s = report.number("round_trip_s")) {
        object["round_trip_s"] = to_thousandths(*round_trip_s);
        add_station(object, report, "from");
        object["hops"] = MeshEvent::array();
        const pmt::pmt_t hops = report.get("hops");
        for (size_t i = 0; i < pmt::length(hops); ++i)
            add_station(object["hops"].emplace_back(),
                        Metadata::parse(pmt::vector_ref(hops, i)).value(), "hint");
    }
    return object;
}

MeshEvent heard_event(const std::vector<mesh_station>& stations)
{
    MeshEvent list = MeshEvent::array();
    for (const mesh_station& station : stations)
        list.push_back(to_json(station));
    return { { "event", "heard" }, { "stations", list } };
}

} // namespace gr::hamnet70::app
