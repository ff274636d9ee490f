// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_printer.h"

#include "cli/units.h"
#include "common/text.h"
#include "io/file/file_descriptor.h"
#include "mesh/forwarding/trace_signal.h"
#include "mesh/security/address.h"
#include "mesh/wire/commands.h"

#include <cmath>
#include <cstdio>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

using Json = nlohmann::ordered_json;

void print_line(const std::string& line)
{
    if (std::puts(line.c_str()) < 0 || std::fflush(stdout) != 0)
        io::throw_errno("cannot write to standard output");
}

double to_tenths(double value) { return std::round(10 * value) / 10; }
double to_thousandths(double value) { return std::round(1000 * value) / 1000; }

/// Who sent or repeated something, and how well it was heard.
void add_station(Json& object, const Metadata& meta, const char* key_name)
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

std::string path_text(size_t repeaters)
{
    return repeaters == 0 ? "direct" : counted(repeaters, "repeater");
}

std::string age_text(double age_s)
{
    if (age_s < 100)
        return fmt::format("{:.0f} s", age_s);
    if (age_s < 6000)
        return fmt::format("{:.0f} min", age_s / 60);
    return age_s < 48 * 3600 ? fmt::format("{:.0f} h", age_s / 3600)
                             : fmt::format("{:.0f} days", age_s / (24 * 3600));
}

std::string data_text(ByteView payload)
{
    if (payload.empty())
        return "(beacon)";
    if (has_type(mesh::PayloadType::node_identity, payload))
        return "(is here)";
    if (mesh::IdentityRequest::parse(payload))
        return "(asks who is there)";
    return "(data) " + to_hex(payload);
}

std::string readable_message(const Json& message, ByteView payload, bool name_channels)
{
    const std::string type = message["type"];
    std::string where = type == "broadcast" ? "to all" : "to us";
    if (type == "multicast") {
        where = "on channel " + message["channel"].dump();
        if (name_channels && message.contains("channel_name"))
            where += " #" + message.value("channel_name", "");
    }
    return fmt::format("{} {} {} ({}, {:.0f} dB): {}", message.value("callsign", "-"),
                       message.value("from", "").substr(0, 8), where,
                       path_text(message["repeaters"]), message.value("esn0_db", 0.0),
                       message.value("text", data_text(payload)));
}

std::string name_of(const Json& station)
{
    return station.value("callsign", station.value("address", ""));
}

std::string signal_text(const Json& hop, bool from_trace)
{
    if (!hop.contains("esn0_db"))
        return "an unknown level";
    const double esn0_db = hop["esn0_db"];
    return fmt::format(
        "{:.1f} dB{}{}", esn0_db, from_trace && esn0_db >= mesh::max_trace_snr_db ? " or more" : "",
        hop.contains("rssi_dbm") ? fmt::format(", {:.0f} dBm", hop.value("rssi_dbm", 0.0)) : "");
}

std::string readable_echo(const Json& echo, bool with_hops)
{
    std::string text = fmt::format("answered by {} after {:.2f} s ({}, {:.0f} dB)", name_of(echo),
                                   echo.value("round_trip_s", 0.0), path_text(echo["hops"].size()),
                                   echo.value("esn0_db", 0.0));
    if (!with_hops)
        return text;
    std::string sender = name_of(echo);
    for (const Json& hop : echo["hops"]) {
        text += fmt::format("\n  {} heard {} at {}", name_of(hop), sender, signal_text(hop, true));
        sender = name_of(hop);
    }
    return text + fmt::format("\n  we heard {} at {}", sender, signal_text(echo, false));
}

std::string readable_report(const Json& report, bool with_hops)
{
    std::string result = report["event"];
    if (report.contains("reason"))
        return "failed: " + report.value("reason", "");
    if (result == "acknowledged")
        return fmt::format("delivered, acknowledged after {:.2f} s",
                           report.value("elapsed_s", 0.0));
    if (result == "answered")
        return readable_echo(report, with_hops);
    if (report.contains("repeated"))
        result += report.value("repeated", false) ? ", heard repeated" : ", no repeater heard";
    return result;
}

Json to_json(const mesh_station& station)
{
    Json object{ { "key", station.key },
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

void MeshPrinter::received(const Pdu& pdu) const
{
    const auto& [meta, data] = pdu;
    Json message{ { "event", "received" }, { "type", meta.text("type").value() } };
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

    if (d_style.json) {
        print_line(message.dump());
        return;
    }
    if (message.contains("rival_of"))
        print_line(fmt::format("warning: {} claims to be {}, whom we know as {}",
                               message.value("address", ""), message.value("callsign", "-"),
                               message.value("rival_of", "")));
    // The node answers a search by itself, and every node in the mesh hears it.
    const auto request =
        meta.flag("text").value() ? std::nullopt : mesh::IdentityRequest::parse(data);
    if (!request || !request->names_one_node())
        print_line(readable_message(message, data, d_style.name_channels));
}

void MeshPrinter::report(const Metadata& report, bool with_hops) const
{
    const int64_t line = report.integer("id").value();
    Json object{ { "event", report.text("result").value() },
                 { "line", line },
                 { "elapsed_s", to_thousandths(report.number("elapsed_s").value_or(0)) } };
    if (const auto reason = report.text("reason"))
        object["reason"] = *reason;
    if (const auto repeated = report.flag("repeated"))
        object["repeated"] = *repeated;
    if (const auto round_trip_s = report.number("round_trip_s")) {
        object["round_trip_s"] = to_thousandths(*round_trip_s);
        add_station(object, report, "from");
        object["hops"] = Json::array();
        const pmt::pmt_t hops = report.get("hops");
        for (size_t i = 0; i < pmt::length(hops); ++i)
            add_station(object["hops"].emplace_back(),
                        Metadata::parse(pmt::vector_ref(hops, i)).value(), "hint");
    }
    print_line(d_style.json ? object.dump()
                            : fmt::format("line {} {}", line, readable_report(object, with_hops)));
}

void MeshPrinter::outcome(int64_t line, std::string_view result, std::string_view reason) const
{
    Metadata meta;
    meta.set_integer("id", line).set_text("result", result);
    if (!reason.empty())
        meta.set_text("reason", reason);
    report(meta, false);
}

void MeshPrinter::stations(const std::vector<mesh_station>& stations) const
{
    if (d_style.json) {
        Json list = Json::array();
        for (const mesh_station& station : stations)
            list.push_back(to_json(station));
        print_line(Json{ { "event", "heard" }, { "stations", list } }.dump());
        return;
    }
    print_line(counted(stations.size(), "station") + " heard");
    for (const mesh_station& station : stations) {
        const char* unpinned = station.rival ? " (rival)" : "";
        print_line(fmt::format("  {:<9} {:>7} ago  {:<12} {:>6}  {}{}",
                               station.callsign.empty() ? "-" : station.callsign,
                               age_text(station.last_heard_s), path_text(station.repeaters),
                               station.esn0_db ? fmt::format("{:.0f} dB", *station.esn0_db) : "",
                               station.address, station.pinned ? " (pinned)" : unpinned));
    }
}

void MeshPrinter::help(std::string_view text) const
{
    print_line(d_style.json ? Json{ { "event", "help" }, { "help", text } }.dump()
                            : std::string(text));
}

} // namespace gr::hamnet70::app
