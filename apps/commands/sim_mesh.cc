// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "io/config/mesh_config.h"
#include "sim/mesh/mesh_simulation.h"

#include <fmt/core.h>

namespace gr::hamnet70::app::sim_mesh_command {
namespace {

using sim::MeshProtocol;
using sim::MeshShape;

MeshShape parse_shape(const std::string& word)
{
    for (const MeshShape shape :
         { MeshShape::line, MeshShape::grid, MeshShape::random, MeshShape::relay })
        if (word == name_of(shape))
            return shape;
    throw UsageError("must be line, grid, random or relay");
}

double per_message(uint64_t count, const sim::MeshResult& result)
{
    return static_cast<double>(count) / static_cast<double>(result.messages);
}

std::string delay_text(const sim::MeshResult& result, double share, const char* none)
{
    const auto delay_s = result.delay_quantile_s(share);
    return delay_s ? fmt::format("{:.3f}", *delay_s) : none;
}

void print_json(const sim::MeshScenario& scenario,
                const char* protocol,
                const sim::MeshResult& result)
{
    const sim::MeshViolations& violations = result.violations;
    fmt::print(
        R"({{"protocol":"{}","topology":"{}","nodes":{},"seed":{},"messages":{},"reachable":{},)"
        R"("delivered":{},"acknowledged":{},"median_delay_s":{},"p95_delay_s":{},)"
        R"("transmissions":{},"collisions":{},"loops":{},"verbatim_repeats":{},)"
        R"("excess_retries":{},"double_deliveries":{},"false_acks":{}}})"
        "\n",
        protocol, name_of(scenario.shape), scenario.nodes, scenario.seed, result.messages,
        result.reachable, result.delivered, result.acknowledged, delay_text(result, 0.5, "null"),
        delay_text(result, 0.95, "null"), result.transmissions, result.collisions, violations.loops,
        violations.verbatim_repeats, violations.excess_retries, violations.double_deliveries,
        violations.false_acks);
}

void print_table(const sim::MeshScenario& scenario,
                 const sim::MeshResult& umsh,
                 const sim::MeshResult& flooding,
                 const sim::MeshResult& retrying)
{
    const auto row = [&](const char* label, const auto& cell) {
        fmt::print("{:<28}{:>10}{:>16}{:>19}\n", label, cell(umsh), cell(flooding), cell(retrying));
    };
    const auto share = [](uint64_t sim::MeshResult::*count) {
        return [=](const auto& result) {
            return fmt::format("{:.1f}%", 100 * per_message(result.*count, result));
        };
    };
    const auto rate = [](uint64_t sim::MeshResult::*count) {
        return [=](const auto& result) {
            return fmt::format("{:.1f}", per_message(result.*count, result));
        };
    };
    const auto violations = [](uint64_t sim::MeshViolations::*count) {
        return [=](const auto& result) { return result.violations.*count; };
    };
    fmt::print("{} of {} nodes, {} messages\n\n{:>38}{:>16}{:>19}\n", name_of(scenario.shape),
               scenario.nodes, scenario.messages, "UMSH", "plain flooding", "retrying flooding");
    row("destination reachable", share(&sim::MeshResult::reachable));
    row("delivered", share(&sim::MeshResult::delivered));
    row("acknowledged", share(&sim::MeshResult::acknowledged));
    row("median delay, s", [](const auto& result) { return delay_text(result, 0.5, "-"); });
    row("95th percentile delay, s",
        [](const auto& result) { return delay_text(result, 0.95, "-"); });
    row("transmissions a message", rate(&sim::MeshResult::transmissions));
    row("collisions a message", rate(&sim::MeshResult::collisions));
    row("loops", violations(&sim::MeshViolations::loops));
    row("verbatim repeats", violations(&sim::MeshViolations::verbatim_repeats));
    row("excess retries", violations(&sim::MeshViolations::excess_retries));
    row("double deliveries", violations(&sim::MeshViolations::double_deliveries));
    row("false acks", violations(&sim::MeshViolations::false_acks));
}

int run(Options& options)
{
    sim::MeshScenario scenario;
    bool json = false;
    bool retrying_line = false;
    bool last_hint_is_routed = false;
    bool no_extensions = false;
    std::string modcod = "qpsk";
    options
        .describe(
            "Runs a mesh in virtual time: with UMSH, with plain flooding, and with flooding that\n"
            "has UMSH's acks and retries. The status is 1 if a packet loops, is repeated verbatim\n"
            "or is delivered twice.\n\n"
            "  hamnet70 sim mesh --topology grid --nodes 100 --loss 0.1 --deaths 0.2")
        .flag("json", json, "print a JSON line for UMSH and one for plain flooding")
        .flag("retrying", retrying_line, "with --json, add a line for retrying flooding")
        .integer("seed", "N", scenario.seed, "the same seed gives the same run")
        .group("Mesh")
        .custom("topology", "SHAPE",
                "line, grid, random (the default), or relay: all between the first and the last "
                "are repeaters side by side",
                [&](const std::string& word) { scenario.shape = parse_shape(word); })
        .integer("nodes", "N", scenario.nodes, "how many")
        .quantity("deaths", "SHARE", scenario.deaths,
                  "share of the repeaters that die during the run")
        .integer("hops", "N", scenario.flood_hops, "repeaters that a flood may cross")
        .flag("last-hint-is-routed", last_hint_is_routed, "use later UMSH's rule for the last hint")
        .flag("never-give-up", scenario.never_give_up, "repeaters send every flood on")
        .flag("no-extensions", no_extensions, "leave out what UMSH does not describe")
        .quantity("contention", "N", scenario.contention,
                  "the shortest contention window, in collision times")
        .group("Traffic")
        .flag("channel-messages", scenario.channel_traffic,
              "send to a channel, where nothing is acknowledged")
        .integer("messages", "N", scenario.messages, "how many")
        .integer("pairs", "N", scenario.pairs, "pairs of nodes that write to each other")
        .integer("distance", "N", scenario.max_distance, "most links between the nodes of a pair")
        .quantity("interval", "S", scenario.interval_s,
                  "mean time between messages in the whole mesh")
        .integer("payload", "BYTES", scenario.payload_bytes, "size of a message")
        .group("Channel")
        .quantity("loss", "SHARE", scenario.air.loss, "receptions lost beyond noise and collisions")
        .quantity("fading", "DB", scenario.air.fading_db,
                  "standard deviation of each reception's level")
        .quantity("symbol-rate", "HZ", scenario.air.symbol_rate_hz, "symbols a second")
        .quantity("turnaround", "S", scenario.air.turnaround_s,
                  "delay in a sender and a receiver together")
        .quantity("latency", "S", scenario.air.latency_s,
                  "what the radios really take, if less than the turnaround")
        .text("modcod", "NAME", modcod, "how frames are sent")
        .parse();
    scenario.air.modcod = io::mesh_modcod({ .modcod = modcod });
    scenario.extensions = !no_extensions;
    if (last_hint_is_routed)
        scenario.last_hint_rule = mesh::LastHintRule::routed_hop;

    const sim::MeshResult umsh = simulate_mesh(scenario, MeshProtocol::umsh);
    const sim::MeshResult flooding = simulate_mesh(scenario, MeshProtocol::plain_flooding);
    const auto retrying = [&] { return simulate_mesh(scenario, MeshProtocol::retrying_flooding); };
    if (json) {
        print_json(scenario, "umsh", umsh);
        print_json(scenario, "plain_flooding", flooding);
        if (retrying_line)
            print_json(scenario, "retrying_flooding", retrying());
    } else {
        print_table(scenario, umsh, flooding, retrying());
    }
    return umsh.violations.total() == 0 ? 0 : 1;
}

const CommandRegistration registration({ "sim mesh", "Simulate a mesh, beside plain flooding",
                                         run });

} // namespace
} // namespace gr::hamnet70::app::sim_mesh_command
