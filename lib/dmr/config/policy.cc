// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/policy.h"

#include "common/text.h"

#include <charconv>
#include <fmt/format.h>

namespace gr::hamnet70::dmr {
namespace {

/// Bounds what one repeater can add to the router's index.
constexpr size_t max_requested_talkgroups = 1024;

/// Removes and returns the text up to the separator.
std::string_view take_until(std::string_view& text, char separator)
{
    const std::string_view part = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(text.size(), part.size() + 1));
    return trim(part);
}

std::optional<RadioId> parse_talkgroup(std::string_view text)
{
    RadioId group = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), group);
    const bool whole = error == std::errc() && end == text.data() + text.size();
    return whole && group <= max_radio_id ? std::optional(group) : std::nullopt;
}

/// Entries are "9" or "3100-3199". Those that ask for translation ("9:2:8") do not parse.
Talkgroups requested_talkgroups(std::string_view list, const Talkgroups& allowed, size_t& refused)
{
    std::vector<RadioId> groups;
    while (!list.empty()) {
        std::string_view entry = take_until(list, ',');
        if (entry.empty())
            continue;
        const auto first = parse_talkgroup(take_until(entry, '-'));
        const auto last = entry.empty() ? first : parse_talkgroup(trim(entry));
        if (!first || !last || *last < *first) {
            refused++;
            continue;
        }
        const size_t before = groups.size();
        const auto has_room = [&] { return groups.size() < max_requested_talkgroups; };
        for (RadioId group = *first; allowed.allows_all() && group <= *last && has_room(); group++)
            groups.push_back(group);
        const auto& listed = allowed.listed();
        for (auto group = std::lower_bound(listed.begin(), listed.end(), *first);
             group != listed.end() && *group <= *last && has_room(); ++group)
            groups.push_back(*group);
        refused += groups.size() - before <= *last - *first ? 1 : 0;
    }
    return Talkgroups(std::move(groups));
}

} // namespace

Talkgroups::Talkgroups(std::vector<RadioId> listed) : d_all(false), d_listed(std::move(listed))
{
    std::sort(d_listed.begin(), d_listed.end());
    d_listed.erase(std::unique(d_listed.begin(), d_listed.end()), d_listed.end());
}

std::string Talkgroups::to_string() const
{
    const auto shown = std::span(d_listed).first(std::min<size_t>(d_listed.size(), 20));
    return d_all ? "all"
                 : fmt::format("{{{}{}}}", fmt::join(shown, ", "),
                               shown.size() < d_listed.size() ? ", ..." : "");
}

RequestedPolicy apply_options(std::string_view options, const Policy& configured, bool trusted)
{
    RequestedPolicy result{ configured };
    while (!options.empty()) {
        std::string_view value = take_until(options, ';');
        const bool assigns = value.find('=') != std::string_view::npos;
        const std::string key = to_upper(take_until(value, '='));
        value = trim(value);
        if (assigns && (key == "TS1" || key == "TS2") && value != "*") {
            const size_t slot = key == "TS1" ? 0 : 1;
            result.policy.slots[slot] = requested_talkgroups(
                value, trusted ? Talkgroups() : configured.slots[slot], result.refused);
        } else if (assigns && key == "UNIT") {
            const std::string word = to_lower(value);
            const bool on = word == "true" || word == "1" || word == "yes" || word == "on";
            const bool off = word == "false" || word == "0" || word == "no" || word == "off";
            if (off || (on && (trusted || configured.private_calls)))
                result.policy.private_calls = on;
            else
                result.refused++;
        } else if (key == "SRC") {
            result.refused++;
        }
    }
    return result;
}

} // namespace gr::hamnet70::dmr
