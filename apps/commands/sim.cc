// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/table.h"
#include "common/require.h"
#include "common/text.h"
#include "io/config/station_config.h"
#include "sim/sim_report.h"

#include <cmath>
#include <sstream>

namespace gr::hamnet70::app::sim_command {
namespace {

constexpr const char* description =
    R"(Runs a digipeater and its clients, the real link layer, in virtual time, and prints goodput,
delay, fairness and airtime. The same seed gives the same result.

  hamnet70 sim --esn0 10 --traffic download+ping
  hamnet70 sim --group traffic=download --group count=49,traffic=idle --json
  hamnet70 sim --group esn0=8 --group esn0=20,turnaround=100ms --group traffic=voice,hidden

'hamnet70 sim mesh' simulates a mesh.)";

double to_number(const std::string& text)
{
    const auto value = parse_quantity(text);
    require(value && std::abs(*value) < 1e9, "'" + text + "' is not a number such as 12.5 or 20ms");
    return *value;
}

size_t to_count(const std::string& text)
{
    const double value = to_number(text);
    require(value >= 0 && value == std::floor(value), "'" + text + "' is not a whole number");
    return static_cast<size_t>(value);
}

/// The keys of --group are also options, which set the default for all groups.
void set(sim::ClientGroup& group, const std::string& key, const std::string& value)
{
    if (key == "count" || key == "clients") {
        group.count = to_count(value);
    } else if (key == "esn0") {
        group.esn0_db = to_number(value);
    } else if (key == "uplink-esn0") {
        group.uplink_esn0_db = to_number(value);
    } else if (key == "turnaround") {
        group.turnaround = seconds(to_number(value));
    } else if (key == "reboot-every") {
        group.reboot_interval = seconds(to_number(value));
    } else if (key == "hidden") {
        require(value.empty(), "hidden takes no value");
        group.hidden = true;
    } else if (key == "traffic") {
        const auto pattern = sim::TrafficPattern::parse(value);
        require(pattern.has_value(),
                "'" + value + "' is not idle, or download, upload, ping and voice joined by +");
        group.traffic = *pattern;
    } else {
        throw UsageError(
            "'" + key +
            "' is none of count, esn0, uplink-esn0, turnaround, traffic, hidden and reboot-every");
    }
}

sim::ClientGroup parse_group(sim::ClientGroup group, const std::string& text)
{
    group.count = 1;
    std::istringstream items(text);
    try {
        for (std::string item; std::getline(items, item, ',');) {
            const size_t equals = item.find('=');
            set(group, std::string(trim(item.substr(0, equals))),
                equals == item.npos ? "" : item.substr(equals + 1));
        }
    } catch (const std::invalid_argument& error) {
        throw UsageError(std::string("--group: ") + error.what());
    }
    return group;
}

void add_client_options(Options& options, sim::ClientGroup& group, std::vector<std::string>& groups)
{
    const auto add = [&](const char* key, const char* placeholder, const char* help) {
        options.custom(key, placeholder, help,
                       [&group, key](const std::string& value) { set(group, key, value); });
    };
    options.group("Clients");
    add("clients", "N", "how many (default 1)");
    add("esn0", "DB", "Es/N0 of their links (default 25)");
    add("uplink-esn0", "DB", "Es/N0 at the digipeater, where it differs");
    add("turnaround", "S", "from the end of a poll to the start of the reply (default 2ms)");
    add("traffic", "PATTERN",
        "idle, or any of download, upload, ping and voice joined by + (default download)");
    add("hidden", "", "they cannot hear each other");
    add("reboot-every", "S", "mean time between power cuts of 1 s, for each");
    options.texts("group", "KEY=VALUE,...", groups,
                  "clients that differ from the above; repeatable, in place of --clients. The keys "
                  "are count and the six options above");
}

void add_network_options(Options& options, sim::LinkScenario& scenario)
{
    const auto add_time = [&](const char* name, Duration& time, const char* help) {
        options.custom(name, "S", help,
                       [&time](const std::string& value) { time = seconds(to_number(value)); });
    };
    options.group("Network")
        .quantity("loss", "SHARE", scenario.channel.extra_loss,
                  "share of frames lost besides noise and collisions")
        .integer("packet-size", "BYTES", scenario.packet_bytes, "of downloads and uploads");
    add_time("digipeater-turnaround", scenario.digipeater_turnaround, "(default 2ms)");
    add_time("digipeater-reboot-every", scenario.digipeater_reboot_interval,
             "mean time between its power cuts");
    options.group("Run").integer("seed", "N", scenario.channel.seed, "for all that is random");
    add_time("warm-up", scenario.warm_up, "virtual time before the measurement (default 20)");
    add_time("duration", scenario.duration, "virtual time measured (default 120)");
}

/// Link settings from the command line, which override those of a station config.
struct LinkOptions {
    std::string config_file;
    std::string modcod;
    std::optional<size_t> burst_frames;
    std::optional<size_t> frame_bytes;
    std::optional<double> symbol_rate_hz;
    bool plain = false;

    void add_to(Options& options)
    {
        options.group("Link layer")
            .text("config", "FILE", config_file, "take the link settings from a station config")
            .quantity("symbol-rate", "HZ", symbol_rate_hz, "(default 100k)")
            .text("modcod", "NAME", modcod, "fix the MODCOD, to one that 'hamnet70 modcods' lists")
            .custom("burst-frames", "N", "fix the frames in a burst",
                    [this](const std::string& value) { burst_frames = to_count(value); })
            .custom("frame-bytes", "N", "fix the longest frame",
                    [this](const std::string& value) { frame_bytes = to_count(value); })
            .flag("no-extensions", plain, "use only what the specification has");
    }

    link::Config to_config() const
    {
        link::Config config =
            config_file.empty() ? link::Config() : io::read_station_config(config_file).link;
        config.symbol_rate_hz = symbol_rate_hz.value_or(config.symbol_rate_hz);
        config.extensions = config.extensions && !plain;
        if (!modcod.empty()) {
            config.modcod = phy::parse_modcod(modcod);
            require(config.modcod.has_value(),
                    "--modcod: '" + modcod + "' is not " + phy::modcod_choices());
        }
        config.burst_frames = burst_frames ? burst_frames : config.burst_frames;
        config.frame_bytes = frame_bytes ? frame_bytes : config.frame_bytes;
        return config;
    }
};

int run(Options& options)
{
    sim::LinkScenario scenario;
    sim::ClientGroup defaults;
    std::vector<std::string> groups;
    LinkOptions link_options;
    bool json = false;
    add_client_options(options.describe(description), defaults, groups);
    link_options.add_to(options);
    add_network_options(options, scenario);
    options.flag("json", json, "print one JSON object").parse();
    require(groups.empty() || !options.given("clients"), "give --clients or --group, not both");

    scenario.config = link_options.to_config();
    scenario.groups.assign(groups.empty() ? 1 : 0, defaults);
    for (const std::string& group : groups)
        scenario.groups.push_back(parse_group(defaults, group));
    const sim::LinkResult result = sim::run(scenario);
    print_result(json ? to_json(result) : to_table(result));
    return 0;
}

const CommandRegistration
    registration({ "sim", "Simulate a digipeater and its clients in virtual time", run });

} // namespace

} // namespace gr::hamnet70::app::sim_command
