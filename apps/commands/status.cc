// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/table.h"
#include "common/text.h"
#include "frames/interference_text.h"
#include "io/report/interference_json.h"
#include "station/status_socket.h"

#include <map>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::status_command {
namespace {

using Json = nlohmann::ordered_json;
using Counters = std::map<std::string, uint64_t>;

constexpr const char* description =
    R"(Shows the peers, signal, rates and counters of the stations in this network namespace.
For a station in another, run it there: ip netns exec NAME hamnet70 status)";

std::string text(const Json& value)
{
    return value.is_null() ? "-" : printable(value.get<std::string>());
}

std::string number(const Json& value, double scale = 1)
{
    return value.is_null() ? "-" : fmt::format("{:.1f}", scale * value.get<double>());
}

std::string joined(const Json& values)
{
    std::string all;
    for (const Json& value : values)
        all += (all.empty() ? "" : " ") + text(value);
    return all;
}

std::string describe_peers(const Json& peers)
{
    std::vector<std::vector<std::string>> rows{ { "Peer", "State", "Addresses", "Es/N0 dB",
                                                  "MODCOD", "kbit/s", "Turn", "Queue", "Repeats" },
                                                { "", "", "", "rx/tx", "rx/tx", "rx/tx", "ms", "",
                                                  "" } };
    std::string notes;
    for (const Json& peer : peers) {
        const auto counters = peer.at("counters").get<Counters>();
        rows.push_back(
            { text(peer.at("call")), text(peer.at("state")), joined(peer.at("addresses")),
              number(peer.at("rx_esn0_db")) + "/" + number(peer.at("tx_esn0_db")),
              text(peer.at("rx_modcod")) + "/" + text(peer.at("tx_modcod")),
              number(peer.at("rx_bit_rate"), 1e-3) + "/" + number(peer.at("tx_bit_rate"), 1e-3),
              number(peer.at("turnaround_s"), 1e3), peer.at("queued_packets").dump(),
              std::to_string(counters.at("frames_repeated")) });
        if (const Json backoff = peer.value("backoff_db", Json()); backoff > 0)
            notes += fmt::format("Power control with {}: the client has turned down by {} dB\n",
                                 text(peer.at("call")), backoff.dump());
        if (const auto causes = format_drops(counters); causes != "none")
            notes += fmt::format("Drops for {}: {}\n", text(peer.at("call")), printable(causes));
    }
    return peers.empty() ? "No peers\n" : format_table(rows, 3) + notes;
}

/// A station of an earlier version reports none.
std::string describe_band(const Json& station)
{
    std::string lines;
    if (station.contains("radio"))
        lines += "Radio: " + text(station.at("radio").at("summary")) + "\n";
    if (const auto found = station.find("interference"); found != station.end())
        for (const std::string& phrase :
             describe_interference(io::parse_interference(found->dump())))
            lines += "Interference: " + phrase + "\n";
    return lines;
}

std::string describe_digipeaters(const Json& digipeaters)
{
    std::vector<std::vector<std::string>> rows{ { "Digipeater", "State", "Es/N0 dB",
                                                  "Heard, s ago" } };
    for (const Json& heard : digipeaters)
        rows.push_back({ text(heard.at("call")), text(heard.at("state")),
                         number(heard.at("esn0_db")), number(heard.at("last_heard_s")) });
    return digipeaters.empty() ? "" : format_table(rows, 2) + "\n";
}

std::string describe_problems(const Json& problems)
{
    std::string lines;
    for (const Json& problem : problems)
        lines += "Problem: " + text(problem) + "\n";
    return lines.empty() ? "" : lines + "\n";
}

std::string describe(const Json& station)
{
    const auto counters = station.at("counters").get<Counters>();
    const auto count = [&](const char* name) { return counters.at(name); };
    return fmt::format("{} {}, {}, on {} {}\n\n{}\n", text(station.at("role")),
                       text(station.at("call")), text(station.at("state")),
                       text(station.at("interface")), joined(station.at("addresses")),
                       describe_peers(station.at("peers")) + describe_band(station)) +
           // A station of an earlier release has neither.
           describe_digipeaters(station.value("digipeaters", Json::array())) +
           describe_problems(station.value("problems", Json::array())) +
           format_table(
               { { "Packets",
                   fmt::format("{} sent and acknowledged, {} received",
                               count("packets_acknowledged"), count("packets_received")) },
                 { "Frames", fmt::format("{} sent, {} repeated, {} received; {} reply timeouts",
                                         count("frames_sent"), count("frames_repeated"),
                                         count("frames_received"), count("reply_timeouts")) },
                 { "Drops", printable(format_drops(counters)) } },
               2);
}

int run(Options& options)
{
    bool json = false;
    std::string interface;
    options.describe(description)
        .flag("json", json, "print one line of JSON for each station")
        .text("tun", "NAME", interface, "only the station on this interface")
        .parse();

    const auto interfaces = interface.empty() ? find_stations() : std::vector{ interface };
    if (interfaces.empty())
        throw std::runtime_error("no station is running in this network namespace");
    std::string output;
    for (const std::string& name : interfaces) {
        try {
            const Json station = Json::parse(ask_station(name));
            output += json ? station.dump(-1, ' ', true) + "\n"
                           : (output.empty() ? "" : "\n") + describe(station);
        } catch (const Json::exception&) {
            throw std::runtime_error("the answer of the station on " + name + " is not understood");
        }
    }
    print_result(output);
    return 0;
}

const CommandRegistration
    registration({ "status", "Show a running station's peers, signal, rates and counters", run });

} // namespace

} // namespace gr::hamnet70::app::status_command
