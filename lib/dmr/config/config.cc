// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/config.h"

#include "common/text.h"
#include "dmr/config/json_node.h"

namespace gr::hamnet70::dmr {
namespace {

using Keys = std::initializer_list<std::string_view>;
using Warnings = std::vector<std::string>;
constexpr double day_s = 86400;
constexpr uint16_t homebrew_port = 62031;

void warn_of_others(const JsonNode& node, Keys known, Warnings& warnings)
{
    for (const JsonNode& other : node.others(known))
        warnings.push_back(other.path() + " is not a key that this server uses, and is ignored");
}

/// For keys that decide who gets in and what they hear, where a misspelling must not open the door.
void refuse_others(const JsonNode& node, Keys known)
{
    for (const JsonNode& other : node.others(known)) {
        std::string list;
        for (const std::string_view key : known)
            list += (list.empty() ? "" : ", ") + std::string(key);
        other.fail("is not a known key; use " + list);
    }
}

Match read_match(const JsonNode& node)
{
    refuse_others(node, { "ids", "id_ranges", "callsigns" });
    Match match;
    for (const JsonNode& id : node["ids"].items())
        match.ids.push_back(id.integer(0, UINT32_MAX));
    std::sort(match.ids.begin(), match.ids.end());
    for (const JsonNode& range : node["id_ranges"].items()) {
        const auto ends = range.items();
        if (ends.size() != 2)
            range.fail("must be [first, last]");
        const RepeaterId first = ends[0].integer(0, UINT32_MAX);
        match.id_ranges.emplace_back(first, ends[1].integer(first, UINT32_MAX));
    }
    for (const JsonNode& callsign : node["callsigns"].items()) {
        const std::string pattern = to_upper(trim(callsign.text()));
        if (pattern.empty() || pattern.find_first_not_of(
                                   "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789*-/") != std::string::npos)
            callsign.fail("must be a callsign, with * for any text");
        match.callsigns.push_back(pattern);
    }
    return match;
}

Talkgroups read_talkgroups(const JsonNode& node)
{
    std::vector<RadioId> groups;
    for (const JsonNode& group : node.items())
        groups.push_back(group.integer(0, max_radio_id));
    return node ? Talkgroups(std::move(groups)) : Talkgroups();
}

Rule read_rule(const JsonNode& node, std::string name, Match match)
{
    refuse_others(node, { "passphrase", "slot1_talkgroups", "slot2_talkgroups", "trust",
                          "default_unit_calls", "description" });
    Rule rule{ .name = std::move(name),
               .match = std::move(match),
               .passphrase = node["passphrase"].text(),
               .policy = { { read_talkgroups(node["slot1_talkgroups"]),
                             read_talkgroups(node["slot2_talkgroups"]) },
                           node["default_unit_calls"].flag_or(true) },
               .trusted = node["trust"].flag_or(false) };
    if (rule.passphrase.empty())
        node["passphrase"].fail("must not be empty");
    return rule;
}

std::string name_of(const JsonNode& pattern)
{
    return printable(pattern["name"].text_or(pattern.path()));
}

Access read_access(const JsonNode& root, Warnings& warnings)
{
    Access access;
    refuse_others(root["blacklist"], { "patterns", "description" });
    for (const JsonNode& ban : root["blacklist"]["patterns"].items()) {
        refuse_others(ban, { "name", "description", "match", "reason" });
        access.blacklist.push_back({ name_of(ban), read_match(ban["match"]),
                                     printable(ban["reason"].text_or("no reason given")) });
    }

    const JsonNode repeaters =
        root[root["repeaters"] && !root["repeater_configurations"] ? "repeaters"
                                                                   : "repeater_configurations"];
    warn_of_others(repeaters, { "patterns", "default", "description" }, warnings);
    for (const JsonNode& pattern : repeaters["patterns"].items()) {
        warn_of_others(pattern, { "name", "description", "match", "config" }, warnings);
        Match match = read_match(pattern["match"]);
        if (match.ids.empty() && match.id_ranges.empty() && match.callsigns.empty())
            pattern["match"].fail("must list ids, id_ranges or callsigns");
        access.patterns.push_back(read_rule(pattern["config"], name_of(pattern), std::move(match)));
    }
    if (repeaters["default"])
        access.fallback = read_rule(repeaters["default"], "default", {});
    if (access.patterns.empty() && !access.fallback)
        warnings.push_back(repeaters.path() +
                           " has neither patterns nor a default, so no repeater can log in");
    return access;
}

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
    warn_of_others(global["user_cache"], { "timeout" }, warnings);
    const JsonNode user_timeout = global["user_cache"]["timeout"];
    const double user_lifetime_s = user_timeout.number_or(600, 0, 365 * day_s);
    if (user_lifetime_s < 60)
        warnings.push_back(user_timeout.path() + " is below its minimum, so 60 s is used");
    return { .stream_timeout = seconds(global["stream_timeout"].number_or(2, 0.1, day_s)),
             .hang_time = seconds(global["stream_hang_time"].number_or(10, 0, day_s)),
             .user_lifetime = seconds(std::max(user_lifetime_s, 60.0)),
             .ping_timeout = seconds(global["timeout_duration"].number_or(30, 0.1, day_s) *
                                     global["max_missed"].integer_or(3, 1, 1000)) };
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
    warn_of_others(node, { "file", "console_level", "file_level" }, warnings);
    return { .console_level = read_level(node["console_level"], "INFO"),
             .file_level = read_level(node["file_level"], "DEBUG"),
             .file = node["file"].text_or("") };
}

void warn_of_missing_features(const JsonNode& root, Warnings& warnings)
{
    const auto warn = [&](const JsonNode& node, const std::string& feature) {
        warnings.push_back(node.path() + " is ignored: this server has no " + feature);
    };
    if (root["outbound_connections"])
        warn(root["outbound_connections"], "outbound links");
    if (root["openbridge_connections"])
        warn(root["openbridge_connections"], "OpenBridge");
    if (root["dashboard"] && root["dashboard"]["enabled"].flag_or(true))
        warn(root["dashboard"],
             "dashboard link; events go to standard output as JSON lines, and --web serves a page");
    warn_of_others(root,
                   { "global", "blacklist", "repeater_configurations", "repeaters",
                     "outbound_connections", "openbridge_connections", "dashboard" },
                   warnings);
}

} // namespace

Config parse_config(std::string_view text)
{
    const JsonNode root = JsonNode::parse(text);
    const JsonNode global = root["global"];
    Config config;
    warn_of_missing_features(root, config.warnings);
    warn_of_others(global,
                   { "bind_ipv4", "port_ipv4", "bind_ipv6", "port_ipv6", "disable_ipv6",
                     "timeout_duration", "max_missed", "stream_timeout", "stream_hang_time",
                     "user_cache", "logging", "web" },
                   config.warnings);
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
    const auto is_trusted = [](const Rule& rule) { return rule.trusted; };
    const Access& access = config.access;
    if (std::any_of(access.patterns.begin(), access.patterns.end(), is_trusted) ||
        (access.fallback && access.fallback->trusted))
        config.warnings.emplace_back("trust lets a repeater choose its talkgroups, but this server "
                                     "has no translation of slots, talkgroups or sources");
    return config;
}

} // namespace gr::hamnet70::dmr
