// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"
#include "dmr/config/access.h"
#include "dmr/config/passphrase.h"

#include <fmt/core.h>

namespace gr::hamnet70::dmr {
namespace {

using Warnings = std::vector<std::string>;

/// For keys that decide who gets in and what they hear, where a misspelling must not open the door.
void refuse_others(const JsonNode& node, std::initializer_list<std::string_view> known)
{
    for (const JsonNode& other : node.others(known)) {
        std::string list;
        for (const std::string_view key : known)
            list += (list.empty() ? "" : ", ") + std::string(key);
        other.fail("is not a known key; use " + list);
    }
}

/// A keeper who lists a user's id often means that user's hotspots, so this says that they are out.
void warn_of_extensions(const JsonNode& node, const Match& match, Warnings& warnings)
{
    std::vector<RepeaterId> ids = match.ids;
    for (const auto& [first, last] : match.id_ranges)
        ids.push_back(first);
    const auto user = std::find_if(ids.begin(), ids.end(), [&](RepeaterId id) {
        return has_seven_digits(id) && !match.lists(100 * id + 1);
    });
    if (user != ids.end())
        warnings.push_back(fmt::format(
            "{0} covers {1} but not its two-digit extensions, {1}01 to {1}99; add \"extensions\": "
            "true there to cover them, or false if that is meant",
            node.path(), *user));
}

Match read_match(const JsonNode& node, Warnings& warnings)
{
    refuse_others(node, { "ids", "id_ranges", "callsigns", "extensions" });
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
    match.extensions = node["extensions"].flag_or(false);
    if (!node["extensions"])
        warn_of_extensions(node, match, warnings);
    return match;
}

Talkgroups read_talkgroups(const JsonNode& node)
{
    std::vector<RadioId> groups;
    for (const JsonNode& group : node.items())
        groups.push_back(group.integer(0, max_radio_id));
    return node ? Talkgroups(groups) : Talkgroups();
}

Rule read_rule(const JsonNode& node, std::string name, Match match, Warnings& warnings)
{
    refuse_others(node, { "passphrase", "slot1_talkgroups", "slot2_talkgroups", "trust",
                          "default_unit_calls", "description" });
    return { .name = std::move(name),
             .match = std::move(match),
             .passphrase = read_passphrase(node["passphrase"], warnings),
             .policy = { { read_talkgroups(node["slot1_talkgroups"]),
                           read_talkgroups(node["slot2_talkgroups"]) },
                         node["default_unit_calls"].flag_or(true) },
             .trusted = node["trust"].flag_or(false) };
}

std::string name_of(const JsonNode& pattern)
{
    return printable(pattern["name"].text_or(pattern.path()));
}

} // namespace

Access read_access(const JsonNode& root, Warnings& warnings)
{
    Access access;
    refuse_others(root["blacklist"], { "patterns", "description" });
    for (const JsonNode& ban : root["blacklist"]["patterns"].items()) {
        refuse_others(ban, { "name", "description", "match", "reason" });
        access.blacklist.push_back({ name_of(ban), read_match(ban["match"], warnings),
                                     printable(ban["reason"].text_or("no reason given")) });
    }

    const JsonNode repeaters =
        root[root["repeaters"] && !root["repeater_configurations"] ? "repeaters"
                                                                   : "repeater_configurations"];
    if (root["repeaters"] && root["repeater_configurations"])
        warnings.emplace_back("repeaters is ignored, since there is repeater_configurations");
    repeaters.warn_of_others({ "patterns", "default", "description" }, warnings);
    for (const JsonNode& pattern : repeaters["patterns"].items()) {
        pattern.warn_of_others({ "name", "description", "match", "config" }, warnings);
        Match match = read_match(pattern["match"], warnings);
        if (match.ids.empty() && match.id_ranges.empty() && match.callsigns.empty())
            pattern["match"].fail("must list ids, id_ranges or callsigns");
        access.patterns.push_back(
            read_rule(pattern["config"], name_of(pattern), std::move(match), warnings));
        if (pattern["description"].is_text())
            access.patterns.back().description = pattern["description"].text();
    }
    if (repeaters["default"])
        access.fallback = read_rule(repeaters["default"], "default", {}, warnings);
    if (access.patterns.empty() && !access.fallback)
        warnings.push_back(repeaters.path() +
                           " has neither patterns nor a default, so no repeater can log in");
    return access;
}

} // namespace gr::hamnet70::dmr
