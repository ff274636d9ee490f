// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/config.h"

#include "common/text.h"
#include "dmr/config/json_node.h"

#include <fmt/core.h>
#include <stdexcept>

namespace gr::hamnet70::dmr {
namespace {

using Warnings = std::vector<std::string>;
constexpr double day_s = 86400;
constexpr uint16_t homebrew_port = 62031;

Endpoint read_endpoint(const JsonNode& global, bool is_ipv6)
{
    const std::string family = is_ipv6 ? "ipv6" : "ipv4";
    const JsonNode address = global["bind_" + family];
    const auto port =
        static_cast<uint16_t>(global["port_" + family].integer_or(homebrew_port, 0, UINT16_MAX));
    const std::string any = is_ipv6 ? "::" : "0.0.0.0";
    const auto endpoint = Endpoint::parse(std::string(trim(address.text_or(any))), is_ipv6, port);
    if (!endpoint)
        address.fail("must be an address of this machine, or " + any + " for all");
    return *endpoint;
}

/// HBlink4 leaves a family out if its address is empty.
bool is_switched_off(const JsonNode& address) { return address.text_or("any").empty(); }

Timing read_timing(const JsonNode& global, Warnings& warnings)
{
    global["user_cache"].warn_of_others({ "timeout" }, warnings);
    const JsonNode user_timeout = global["user_cache"]["timeout"];
    const double user_lifetime_s = user_timeout.number_or(600, 0, 365 * day_s);
    if (user_lifetime_s < 60)
        warnings.push_back(user_timeout.path() + " is below its minimum, so 60 s is used");
    return { .stream_timeout = seconds(global["stream_timeout"].number_or(2, 0.1, day_s)),
             .hang_time = seconds(global["stream_hang_time"].number_or(10, 0, day_s)),
             .user_lifetime = seconds(std::max(user_lifetime_s, 60.0)),
             .ping_timeout = seconds(global["timeout_duration"].number_or(30, 0.1, day_s)),
             .max_missed_pings = static_cast<int>(global["max_missed"].integer_or(3, 1, 1000)),
             .ping_interval = seconds(global["ping_time"].number_or(5, 0.1, 3600)) };
}

LogLevel read_level(const JsonNode& node, const std::string& fallback)
{
    const std::string name = to_upper(trim(node.text_or(fallback)));
    if (name == "DEBUG")
        return LogLevel::debug;
    if (name == "INFO")
        return LogLevel::info;
    if (name == "WARNING")
        return LogLevel::warning;
    if (name != "ERROR" && name != "CRITICAL")
        node.fail("must be DEBUG, INFO, WARNING or ERROR");
    return LogLevel::error;
}

LogSettings read_logging(const JsonNode& node, Warnings& warnings)
{
    node.warn_of_others({ "file", "console_level", "file_level" }, warnings);
    return { .console_level = read_level(node["console_level"], "INFO"),
             .file_level = read_level(node["file_level"], "DEBUG"),
             .file = node["file"].text_or("") };
}

/// A mistake in one link must not keep the repeaters off the air.
void read_or_leave_out(const JsonNode& node, Config& config, const std::function<void()>& read)
{
    try {
        read();
    } catch (const std::runtime_error& error) {
        config.left_out.push_back(fmt::format("{}; so {} is left out", error.what(), node.path()));
    }
}

void add_link(const JsonNode& node, LinkConfig link, Config& config)
{
    for (const LinkConfig& other : config.links) {
        if (other.kind == link.kind && other.name == link.name)
            node["name"].fail("is the name of another link too");
        for (const auto& [group, slot] : link.trunk.talkgroup_slots) {
            if (other.trunk.talkgroup_slots.contains(group)) {
                config.warnings.push_back(fmt::format(
                    "talkgroup {} is on both the trunks '{}' and '{}', which HBlink4 would refuse; "
                    "no call passes from one to the other",
                    group, other.name, link.name));
                break;
            }
        }
    }
    if (link.kind == LinkKind::openbridge && link.passphrase.size() > hblink3_key_bytes)
        config.warnings.push_back(fmt::format("{} has over {} characters, of which HBlink3 keeps "
                                              "no more. Such a server takes our calls only once it "
                                              "has sent one, so shorten it at both ends",
                                              node["passphrase"].path(), hblink3_key_bytes));
    config.links.push_back(std::move(link));
}

void read_links(const JsonNode& list, LinkKind kind, Config& config)
{
    std::vector<JsonNode> entries;
    read_or_leave_out(list, config, [&] { entries = list.items(); });
    const auto read = kind == LinkKind::outbound ? read_outbound : read_trunk;
    for (const JsonNode& entry : entries) {
        const size_t mistakes = config.left_out.size();
        std::string name = entry.path();
        read_or_leave_out(entry, config, [&] {
            if (entry["name"].is_text())
                name = printable(entry["name"].text());
            if (entry["enabled"].flag_or(true))
                add_link(entry, read(entry, config.warnings), config);
        });
        if (config.left_out.size() > mistakes)
            config.broken_links.emplace_back(LinkName{ kind, name }, config.left_out.back());
    }
}

} // namespace

Config parse_config(std::string_view text)
{
    const JsonNode root = JsonNode::parse(text);
    const JsonNode global = root["global"];
    Config config;
    root.warn_of_others({ "global", "blacklist", "repeater_configurations", "repeaters",
                          "outbound_connections", "openbridge_connections", "dashboard",
                          "connection_type_detection" },
                        config.warnings);
    global.warn_of_others({ "bind_ipv4", "port_ipv4", "bind_ipv6", "port_ipv6", "disable_ipv6",
                            "timeout_duration", "max_missed", "stream_timeout", "stream_hang_time",
                            "ping_time", "user_cache", "logging", "web" },
                          config.warnings);
    for (const std::string& key : global.keys())
        if (global[key].is_null())
            config.warnings.push_back(
                fmt::format("{} is null, so its default is used{}", global[key].path(),
                            key.starts_with("port_")
                                ? fmt::format(", which is {}; an empty bind_{} switches it off",
                                              homebrew_port, key.substr(5))
                                : ""));
    if (!is_switched_off(global["bind_ipv4"]))
        config.listen.push_back(read_endpoint(global, false));
    if (!is_switched_off(global["bind_ipv6"]) && !global["disable_ipv6"].flag_or(false))
        config.listen.push_back(read_endpoint(global, true));
    if (config.listen.empty())
        global.fail("switches both IPv4 and IPv6 off");
    config.timing = read_timing(global, config.warnings);
    config.logging = read_logging(global["logging"], config.warnings);
    config.web = global["web"].text_or("");
    config.access = read_access(root, config.warnings);
    read_links(root["outbound_connections"], LinkKind::outbound, config);
    read_links(root["openbridge_connections"], LinkKind::openbridge, config);
    read_or_leave_out(root["dashboard"], config,
                      [&] { config.dashboard = read_dashboard(root, config.warnings); });
    return config;
}

} // namespace gr::hamnet70::dmr
