// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_printer.h"

#include "cli/units.h"
#include "mesh/forwarding/trace_signal.h"
#include "mesh/wire/commands.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app {
namespace {

using Json = nlohmann::ordered_json;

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
        return "failed: " + report.value("reason", "") +
               (report.contains("error") ? "; " + report.value("error", "") : "");
    if (result == "acknowledged")
        return fmt::format("delivered, acknowledged after {:.2f} s",
                           report.value("elapsed_s", 0.0));
    if (result == "answered")
        return readable_echo(report, with_hops);
    if (report.contains("repeated"))
        result += report.value("repeated", false) ? ", heard repeated" : ", no repeater heard";
    return result;
}

std::string readable_delivery(const Json& message, bool name_channels)
{
    std::string lines;
    if (message.contains("rival_of"))
        lines = fmt::format("warning: {} claims to be {}, whom we know as {}\n",
                            message.value("address", ""), message.value("callsign", "-"),
                            message.value("rival_of", ""));
    // The node answers a search by itself, and every node in the mesh hears it.
    const Bytes payload = from_hex(message.value("payload", "")).value_or(Bytes());
    const auto request = mesh::IdentityRequest::parse(payload);
    return request && request->names_one_node()
               ? lines
               : lines + readable_message(message, payload, name_channels) + '\n';
}

std::string readable_stations(const Json& stations)
{
    std::string lines = counted(stations.size(), "station") + " heard\n";
    for (const Json& station : stations) {
        const std::string callsign = station.at("callsign");
        const char* unless_rival = station.at("pinned") == true ? " (pinned)" : "";
        lines += fmt::format(
            "  {:<9} {:>7} ago  {:<12} {:>6}  {}{}\n", callsign.empty() ? "-" : callsign,
            age_text(station.at("last_heard_s")), path_text(station.at("repeaters")),
            station.contains("esn0_db") ? fmt::format("{:.0f} dB", station.value("esn0_db", 0.0))
                                        : "",
            station.value("address", ""), station.at("rival") == true ? " (rival)" : unless_rival);
    }
    return lines;
}

} // namespace

std::string readable_mesh_event(const Json& event, bool name_channels)
{
    const std::string kind = event.at("event");
    if (kind == "received")
        return readable_delivery(event, name_channels);
    if (kind == "heard")
        return readable_stations(event.at("stations"));
    if (kind == "help")
        return event.value("help", "") + '\n';
    return fmt::format("line {} {}\n", event.at("line").dump(),
                       readable_report(event, event.value("trace", false)));
}

} // namespace gr::hamnet70::app
