// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/round.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::link {
namespace {

size_t symbols_in(Duration time, const Config& config)
{
    return static_cast<size_t>(std::ceil(to_seconds(time) * config.symbol_rate_hz));
}

} // namespace

Round make_round(const Config& config, const std::vector<Member*>& members, Time now)
{
    // Times count from the end of our burst. The quickest radio answers first.
    std::vector<Member*> in_order = members;
    std::ranges::stable_sort(in_order, {},
                             [](const Member* member) { return member->turnaround().mean(); });
    std::vector<std::pair<Duration, size_t>> delays_and_lengths;
    Duration free_at{};
    for (const Member* member : in_order) {
        const Duration mean = *member->turnaround().mean();
        const Duration doubt =
            2 * member->turnaround().deviation() + config.symbol_time(Slot::step_symbols);
        const Duration start = member == in_order.front() ? mean : std::max(mean, free_at + doubt);
        const size_t needed = symbols_in(member->connection().slot_needed(now), config);
        // The last has nobody behind it, and its Over says when it has done.
        const size_t steps =
            (member == in_order.back() ? 2 * needed : needed) / Slot::step_symbols + 1;
        const size_t length = std::min(steps * Slot::step_symbols, Slot::max_length_symbols);
        delays_and_lengths.emplace_back(start - mean, length);
        free_at = start + config.ramps() + config.symbol_time(length) + doubt;
    }

    // Each client counts from the end of its own frames, so the burst is made from its end. The
    // first to answer comes last, and so needs no delay.
    Round round;
    Duration following{};
    for (size_t i = 0; i < in_order.size(); i++) {
        Member& member = *in_order[i];
        const auto [delay, length] = delays_and_lengths[i];
        const Slot slot{ symbols_in(following + delay, config), length };
        const auto sent = member.connection().take_turn({ .slot = slot }, now);
        Duration downlink{};
        for (const Outgoing& each : sent.frames)
            downlink += config.airtime(size_of(each.frame), each.modcod);
        following += downlink;
        round.frames.insert(round.frames.begin(), sent.frames.begin(), sent.frames.end());
        const Duration uplink = config.ramps() + config.symbol_time(length);
        round.openings.push_back({ .kind = Exchange::Kind::slot,
                                   .addressee = member.call(),
                                   .start = now,
                                   .airtime = downlink + uplink,
                                   .allowance = delay + member.reply_wait() + uplink,
                                   .sent_data = sent.has_data,
                                   .delay = delay });
    }
    return round;
}

} // namespace gr::hamnet70::link
