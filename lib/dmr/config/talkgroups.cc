// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/config/talkgroups.h"

#include <fmt/format.h>

namespace gr::hamnet70::dmr {

Talkgroups::Talkgroups(const std::vector<RadioId>& listed)
{
    std::vector<Range> ranges;
    for (const RadioId group : listed)
        ranges.emplace_back(group, group);
    *this = of_ranges(std::move(ranges));
}

Talkgroups Talkgroups::of_ranges(std::vector<Range> ranges)
{
    std::sort(ranges.begin(), ranges.end());
    Talkgroups groups;
    std::vector<Range>& merged = groups.d_ranges;
    merged.clear();
    for (const auto& [first, wanted_last] : ranges) {
        const RadioId last = std::min(wanted_last, max_radio_id);
        if (first > last)
            continue;
        if (!merged.empty() && first <= merged.back().second + 1)
            merged.back().second = std::max(merged.back().second, last);
        else
            merged.emplace_back(first, last);
    }
    return groups;
}

bool Talkgroups::allows(RadioId group) const
{
    const auto range = std::partition_point(d_ranges.begin(), d_ranges.end(),
                                            [&](const Range& each) { return each.second < group; });
    return range != d_ranges.end() && range->first <= group;
}

size_t Talkgroups::size() const
{
    size_t count = 0;
    for (const auto& [first, last] : d_ranges)
        count += last - first + 1;
    return count;
}

std::vector<RadioId> Talkgroups::listed(size_t most) const
{
    std::vector<RadioId> groups;
    for (const auto& [first, last] : d_ranges)
        for (RadioId group = first; group <= last && groups.size() < most; group++)
            groups.push_back(group);
    return groups;
}

Talkgroups Talkgroups::united_with(const Talkgroups& other) const
{
    std::vector<Range> ranges = d_ranges;
    ranges.insert(ranges.end(), other.d_ranges.begin(), other.d_ranges.end());
    return of_ranges(std::move(ranges));
}

Talkgroups Talkgroups::common_with(const Talkgroups& other) const
{
    std::vector<Range> common;
    auto ours = d_ranges.begin();
    auto theirs = other.d_ranges.begin();
    while (ours != d_ranges.end() && theirs != other.d_ranges.end()) {
        common.emplace_back(std::max(ours->first, theirs->first),
                            std::min(ours->second, theirs->second));
        ++(ours->second < theirs->second ? ours : theirs);
    }
    return of_ranges(std::move(common));
}

std::string Talkgroups::to_string() const
{
    if (allows_all())
        return "all";
    constexpr size_t most_shown = 20;
    std::vector<std::string> words;
    for (auto range = d_ranges.begin(); range != d_ranges.end() && words.size() <= most_shown;
         ++range) {
        if (range->second - range->first >= most_shown)
            words.push_back(fmt::format("{}-{}", range->first, range->second));
        else
            for (RadioId group = range->first; group <= range->second; group++)
                words.push_back(std::to_string(group));
    }
    if (words.size() > most_shown) {
        words.resize(most_shown);
        words.emplace_back("...");
    }
    return fmt::format("{{{}}}", fmt::join(words, ", "));
}

} // namespace gr::hamnet70::dmr
