// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/access.h"

#include <fnmatch.h>

namespace gr::hamnet70::dmr {
namespace {

template <typename Entry>
const Entry*
first_match(const std::vector<Entry>& entries, RepeaterId id, const std::string& callsign)
{
    const auto found = std::find_if(entries.begin(), entries.end(), [&](const Entry& entry) {
        return entry.match.matches(id, callsign);
    });
    return found == entries.end() ? nullptr : &*found;
}

} // namespace

bool Match::lists(RepeaterId id) const
{
    const auto holds_id = [id](const auto& range) {
        return range.first <= id && id <= range.second;
    };
    return std::binary_search(ids.begin(), ids.end(), id) ||
           std::any_of(id_ranges.begin(), id_ranges.end(), holds_id);
}

bool Match::matches(RepeaterId id, const std::string& callsign) const
{
    const auto fits_callsign = [&](const std::string& pattern) {
        return fnmatch(pattern.c_str(), callsign.c_str(), 0) == 0;
    };
    return lists(id) || (extensions && has_seven_digits(id / 100) && lists(id / 100)) ||
           (!callsign.empty() && std::any_of(callsigns.begin(), callsigns.end(), fits_callsign));
}

const Ban* Access::ban_for(RepeaterId id, const std::string& callsign) const
{
    return first_match(blacklist, id, callsign);
}

const Rule* Access::rule_for(RepeaterId id, const std::string& callsign) const
{
    const Rule* rule = first_match(patterns, id, callsign);
    return rule == nullptr && fallback ? &*fallback : rule;
}

std::vector<const Rule*> Access::possible_rules(RepeaterId id) const
{
    const Rule* by_id = rule_for(id, "");
    std::vector<const Rule*> rules;
    for (const Rule& rule : patterns) {
        if (&rule == by_id)
            break;
        if (!rule.match.callsigns.empty())
            rules.push_back(&rule);
    }
    if (by_id != nullptr)
        rules.push_back(by_id);
    return rules;
}

} // namespace gr::hamnet70::dmr
