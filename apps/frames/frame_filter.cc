// SPDX-License-Identifier: GPL-3.0-or-later
#include "frames/frame_filter.h"

#include "common/require.h"
#include "common/text.h"

#include <fmt/format.h>
#include <fnmatch.h>

namespace gr::hamnet70::app {
namespace {

std::vector<std::string> split_at(std::string_view text, std::string_view separators)
{
    std::vector<std::string> items;
    for (size_t start = 0; start <= text.size();) {
        const size_t end = std::min(text.find_first_of(separators, start), text.size());
        items.emplace_back(text.substr(start, end - start));
        start = end + 1;
    }
    return items;
}

std::vector<std::string> list_items(const std::string& word)
{
    std::vector<std::string> items = split_at(word, ",; ");
    std::erase(items, "");
    require(!items.empty(), "the list is empty");
    return items;
}

std::string parse_call_pattern(const std::string& item)
{
    std::string fixed = item;
    std::erase_if(fixed, [](char c) { return c == '*' || c == '?'; });
    if (!fixed.empty() && !link::Address::parse(to_upper(fixed)))
        throw UsageError(
            fmt::format("'{}' is neither a callsign nor a pattern such as 'N0CALL*'", item));
    return to_upper(item);
}

double parse_moment(const std::string& word)
{
    const std::vector<std::string> fields = split_at(word, ":");
    double seconds = 0;
    for (const std::string& field : fields) {
        const auto value = parse_quantity(field);
        // "2m" would be two million.
        if (!value || *value < 0 || fields.size() > 3 || to_lower(field).ends_with('m'))
            throw UsageError(fmt::format("'{}' is not a time such as 2.5, 300ms or 1:30", word));
        seconds = 60 * seconds + *value;
    }
    return seconds;
}

} // namespace

FrameFilter::Kinds FrameFilter::parse_kinds(const std::string& word)
{
    Kinds kinds;
    const auto add = [&](std::initializer_list<FrameKind> some) {
        for (const FrameKind kind : some)
            kinds.set(static_cast<size_t>(kind));
    };
    for (const std::string& item : list_items(to_lower(word))) {
        const auto* known = std::ranges::find(frame_kind_names, item);
        // The lines show the link header's types too, so people will try those.
        if (known != frame_kind_names.end())
            kinds.set(known - frame_kind_names.begin());
        else if (item == "empty")
            add({ FrameKind::poll });
        else if (item == "management")
            add({ FrameKind::beacon, FrameKind::connection });
        else if (item == "connectionless")
            add({ FrameKind::report, FrameKind::id, FrameKind::mesh, FrameKind::dmr,
                  FrameKind::other });
        else
            throw UsageError(
                fmt::format("'{}' is none of {}", item, fmt::join(frame_kind_names, ", ")));
    }
    return kinds;
}

void FrameFilter::add_options(Options& options, const std::string& origin)
{
    options.group("Which frames (a LIST has commas)")
        .custom("call", "LIST", "only those from or to these callsigns; * and ? are wildcards",
                [this](const std::string& word) {
                    for (const std::string& item : list_items(word))
                        d_calls.push_back(parse_call_pattern(item));
                })
        .repeatable()
        .custom("kind", "LIST", fmt::format("only these: {}", fmt::join(frame_kind_names, ", ")),
                [this](const std::string& word) { d_only |= parse_kinds(word); })
        .repeatable()
        .custom("hide", "LIST", "all but these kinds; turn,poll,beacon leaves the traffic",
                [this](const std::string& word) { d_hidden |= parse_kinds(word); })
        .repeatable()
        .flag("failed", d_failed_too, "also list the packets that had a header and a bad CRC")
        .custom("from", "TIME", "only from so long after " + origin + ": seconds, or M:S",
                [this](const std::string& word) { d_from_s = parse_moment(word); })
        .custom("to", "TIME", "stop at that time",
                [this](const std::string& word) { d_to_s = parse_moment(word); });
}

void FrameFilter::check() const
{
    require(d_from_s < d_to_s, "--to must be later than --from");
    require(d_only.none() || (d_only & ~d_hidden).any(), "--hide takes away all that --kind names");
}

bool FrameFilter::shows(FrameKind kind) const
{
    const auto bit = static_cast<size_t>(kind);
    return !d_hidden[bit] &&
           (d_only[bit] || (kind == FrameKind::failed ? d_failed_too : d_only.none()));
}

/// A packet that failed may be anyone's.
bool FrameFilter::shows(const FrameReading& heard) const
{
    return shows(heard.kind) && covers(heard.signal.time_s) &&
           (d_calls.empty() || heard.kind == FrameKind::failed ||
            (heard.frame && has_wanted_call(*heard.frame)));
}

bool FrameFilter::has_wanted_call(const link::Frame& frame) const
{
    std::vector<std::string> calls{ frame.src.to_string(), frame.dst.to_string() };
    if (const auto mesh = mesh_in(frame); mesh && !mesh->callsign.empty())
        calls.push_back(mesh->callsign);
    return std::ranges::any_of(d_calls, [&](const std::string& pattern) {
        return std::ranges::any_of(calls, [&](const std::string& call) {
            return ::fnmatch(pattern.c_str(), call.c_str(), 0) == 0;
        });
    });
}

double FrameFilter::covered_s(double seconds) const
{
    return std::clamp(seconds, d_from_s, d_to_s) - d_from_s;
}

bool FrameFilter::is_past(double time_s, double symbol_rate_hz) const
{
    constexpr phy::Modcod slowest = phy::ladder_modcods.front();
    constexpr double longest_packet = phy::packet_symbols(slowest->max_frame_bytes, slowest);
    return time_s > d_to_s + 1.2 * longest_packet / symbol_rate_hz;
}

} // namespace gr::hamnet70::app
