// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/require.h"
#include "io/config/mesh_config.h"
#include "mesh/mesh_options.h"
#include "mesh/mesh_service.h"
#include "web/web_option.h"

namespace gr::hamnet70::app::mesh_node_command {
namespace {

MeshNodeSettings parse(Options& options)
{
    MeshNodeSettings settings;
    std::string to;
    bool no_repeat = false;
    bool no_beacon = false;
    bool no_extensions = false;
    options
        .describe(
            "Repeats other stations' packets, prints the messages for this node, and sends each\n"
            "line of standard input:\n\n" +
            std::string(mesh_help) +
            "\n\n"
            "  hamnet70 mesh node --key-file node.key --call N0CALL --radio air:/tmp/air.sock")
        .text("to", "ADDRESS", to, "send lines to this node")
        .flag("blind", settings.console.blind,
              "send to nodes by blind unicast on the first channel")
        .flag("json", settings.console.json, "print JSON lines, and take them too")
        .text("socket", "PATH", settings.socket,
              "take and give JSON lines here, for programs and 'hamnet70 mesh chat'")
        .flag("exit-when-sent", settings.exit_when_sent,
              "end with standard input; status 1 if a line failed")
        .integer("hops", "N", settings.mesh.flood_hops, "repeaters that a flood of ours may cross")
        .flag("no-beacon", no_beacon, "do not announce this node on starting")
        .flag("no-extensions", no_extensions, "leave out what UMSH does not describe")
        .text("modcod", "NAME", settings.mesh.modcod,
              "how to send, as 'hamnet70 modcods' names it; the same on every node")
        .quantity("turnaround", "SECONDS", settings.mesh.turnaround_s,
                  "what two radios add to a packet's airtime; the same on every node");
    web::add_web_option(options, settings.web);
    add_mesh_options(options, settings.mesh);
    options
        .quantity("rssi-offset", "DB", settings.mesh.rssi_offset_db,
                  "turns dBFS into dBm, for RSSI thresholds")
        .integer("cache-size", "N", settings.mesh.cache_size, "entries in the duplicate cache")
        .flag("never-give-up", settings.mesh.never_give_up,
              "send every flood on, however many neighbours have done so")
        .quantity("contention", "N", settings.mesh.contention,
                  "the shortest contention window, in collision times; the same on every node")
        .flag("no-repeat", no_repeat, "forward nothing");
    add_radio_options(options, settings.radio, RadioUse::transmit);
    options.parse();

    if (!to.empty())
        settings.console.to = io::require_address("--to", to);
    require(!settings.mesh.key_file.empty(),
            "--key-file is needed; 'hamnet70 mesh keygen FILE' makes one");
    settings.turnaround_is_given = options.given("turnaround");
    settings.mesh.repeat = !no_repeat;
    settings.mesh.announce = !no_beacon;
    settings.mesh.extensions = !no_extensions;
    for (const std::string& peer : settings.mesh.peers)
        settings.console.peers.push_back(io::require_address("--peer", peer));
    return settings;
}

int run(Options& options) { return MeshService(parse(options)).serve(); }

const CommandRegistration
    registration({ "mesh node", "Run a mesh repeater that also sends and prints messages", run });

} // namespace
} // namespace gr::hamnet70::app::mesh_node_command
