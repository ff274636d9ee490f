// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/poll_watch.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_other_stations = 4096;
constexpr unsigned polls_to_know_the_pace = 4;

constexpr Duration longest_pause_in_list = seconds(5);
/// A turn each way, and as long again for stations that are joining.
constexpr Duration wait_per_station = seconds(1.2);

constexpr Duration patience_while_busy = seconds(0.9);
constexpr Duration patience_while_idle = seconds(2.9);
constexpr Duration patience_before_reconnecting = seconds(4.9);

} // namespace

void PollWatch::connected()
{
    d_first_beacon.reset();
    d_polls = 0;
    d_longest_wait = {};
}

void PollWatch::polled(Time now)
{
    d_our_turn = now;
    d_longest_wait = std::max(d_longest_wait, passed_over_for());
    d_polls = std::min(d_polls + 1, polls_to_know_the_pace);
    d_served_since_our_turn.clear();
    d_last_new_station = {};
    d_first_beacon.reset();
}

void PollWatch::overheard(const Frame& frame, Time now)
{
    if (frame.type == FrameType::connectionless ||
        d_served_since_our_turn.size() >= max_other_stations)
        return;
    d_last_overheard = now;
    // One that is taking on new clients may well have restarted.
    if (d_served_since_our_turn.insert(frame.dst).second && frame.type != FrameType::management) {
        d_first_beacon.reset();
        d_last_new_station = now;
    }
}

bool PollWatch::is_queueing(Time now) const
{
    // Newcomers go first, so in a crowd some have several turns before ours comes.
    const Duration round = wait_per_station * static_cast<int>(d_served_since_our_turn.size());
    return now - (now - d_our_turn < round ? d_last_overheard : d_last_new_station) <
           longest_pause_in_list;
}

void PollWatch::beacon_heard(Time now)
{
    d_first_beacon = d_first_beacon.value_or(now);
    d_last_beacon = now;
}

Duration PollWatch::passed_over_for() const
{
    // Only time with beacons counts, so a fade is no evidence.
    const double slowness = std::max(1.0, phy::default_symbol_rate_hz / d_config.symbol_rate_hz);
    return d_first_beacon ? seconds(to_seconds(d_last_beacon - *d_first_beacon) / slowness)
                          : Duration();
}

bool PollWatch::should_remind(bool has_traffic, double slowness) const
{
    return passed_over_for() >=
           (has_traffic ? patience_while_busy : patience_while_idle) * slowness;
}

bool PollWatch::should_reconnect(Time now)
{
    // Until its pace is known, only the timeout will do.
    if (d_polls < polls_to_know_the_pace || now < d_careful_until ||
        passed_over_for() < patience_before_reconnecting + 2 * d_longest_wait)
        return false;
    // If it has merely begun to poll slowly, that time lets us see its longest wait.
    d_careful_until = now + 2 * d_config.timeout;
    return true;
}

} // namespace gr::hamnet70::link
