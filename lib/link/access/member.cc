// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/member.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

using Demand = PollSchedule::Demand;

/// A client counts as recent for this long after a packet. An answer to that packet is likeliest at
/// once; later polls are spaced so as to key the transmitters for 6% of the time. Then the interval
/// grows by a twentieth of the time that passes.
constexpr Duration recent_time = seconds(3);
constexpr Duration first_poll_interval = seconds(0.01);
constexpr int poll_spacing = 17;
constexpr int back_off_divisor = 20;

/// However rarely a client is polled, it gets this many chances before it is given up.
constexpr unsigned misses_before_timeout = 8;
constexpr unsigned misses_before_succession = 3;
constexpr Duration closing_timeout = seconds(5);

} // namespace

Member::Member(const Config& config,
               std::unique_ptr<Connection> connection,
               const Lease& lease,
               unsigned misses)
    : d_config(config),
      d_connection(std::move(connection)),
      d_lease(lease),
      d_misses(std::min(misses, 1U))
{
}

Duration Member::deaf_time() const
{
    return std::max(d_connection->peer_deaf_time(), d_reply_delay.value());
}

Duration Member::reply_wait() const
{
    // Now and then a silent client gets the full wait, in case it has only become slower.
    const Duration longest = d_config.longest_turnaround();
    return d_misses % 8 == 3 || (d_may_have_slowed && d_misses == 0) ? longest
                                                                     : d_turnaround.bound(longest);
}

Duration Member::first_frame_time(Time now) const
{
    // A long reply takes the client longer to prepare, and cutting into it would waste all of it.
    const bool in_use = now - d_connection->last_data() < recent_time;
    return d_config.ramps() + d_config.longest_frame() * (in_use ? 2 : 1);
}

bool Member::may_be_offered_turn(Time now) const
{
    const Duration interval = std::min(d_config.digipeater.max_poll_interval, d_config.timeout / 4);
    return d_misses == 0 && !d_may_have_slowed && !doubted() &&
           now - d_connection->last_proof() < interval * 9 / 10;
}

bool Member::note_reply_start(Duration turnaround)
{
    // After a miss this may answer an earlier poll, and then it measures nothing (Karn's rule).
    d_may_have_slowed = d_misses > 0 && !d_turnaround.is_usual(turnaround);
    if (d_misses == 0)
        d_turnaround.add(turnaround);
    return d_misses == 0;
}

void Member::note_frame_out_of_turn() { d_may_have_slowed |= std::exchange(d_misses, 0) > 0; }

void Member::end_turn(const TurnReport& turn, Time now)
{
    if (turn.offer_only && !turn.replied) {
        d_airtime += d_connection->cost_of_poll();
        return;
    }
    d_airtime += turn.airtime;
    d_misses = turn.replied ? 0 : d_misses + 1;
    const auto last_reply_end =
        std::exchange(d_last_reply_end, turn.replied ? std::optional(now) : std::nullopt);
    if (last_reply_end && !turn.garbled) {
        const Duration given = std::max(d_config.reply_delay, d_connection->peer_deaf_time());
        d_reply_delay.observe(turn.start - *last_reply_end - given,
                              turn.replied && !d_connection->opening_was_lost(), now);
    }
}

Member::Appointment Member::next_turn(const TurnReport& last, Time now) const
{
    const Connection& connection = *d_connection;
    const Duration longest = d_config.digipeater.max_poll_interval;
    if (silent())
        return { Demand::idle, now + std::min((now - connection.last_proof()) / 4, longest) };
    const bool reply_went_wrong = last.garbled || !(last.replied || last.offer_only);
    if (reply_went_wrong || last.data_frames_heard > 0 || connection.peer_has_backlog() ||
        connection.wants_turn() || doubted())
        return { Demand::busy, now };
    if (connection.closing())
        return { Demand::recent, now + first_poll_interval };

    const Duration unused_for = now - connection.last_data();
    const Duration thrifty = std::min(connection.cost_of_poll() * poll_spacing, longest);
    if (unused_for < recent_time)
        return { Demand::recent,
                 last.start + std::min(std::max(2 * unused_for, first_poll_interval), thrifty) };
    const Duration interval = thrifty + (unused_for - recent_time) / back_off_divisor;
    return { Demand::idle, now + std::min(interval, longest) };
}

bool Member::clear_doubt(Time now)
{
    if (!std::exchange(d_rival, std::nullopt))
        return false;
    d_twins.note_sign(now);
    return true;
}

std::optional<Request> Member::successor() const
{
    return d_misses >= misses_before_succession ? d_rival : std::nullopt;
}

bool Member::timed_out(Time now) const
{
    const Duration timeout =
        d_connection->closing() ? std::min(closing_timeout, d_config.timeout) : d_config.timeout;
    return d_misses >= misses_before_timeout && now - d_connection->last_proof() >= timeout;
}

PeerStatus Member::status(Time now) const
{
    PeerStatus status = d_connection->status(now);
    status.addresses = addresses_of(d_lease);
    if (const auto turnaround = d_turnaround.mean())
        status.turnaround_s = to_seconds(*turnaround);
    status.reply_delay_s = to_seconds(std::max(d_config.reply_delay, deaf_time()));
    status.airtime_s = to_seconds(d_airtime);
    if (silent() || (d_misses > 0 && now - d_connection->last_proof() >= d_config.timeout))
        status.state = "silent";
    return status;
}

std::vector<IpAddress> addresses_of(const Lease& lease)
{
    std::vector<IpAddress> addresses;
    for (const IpFamily family : ip_families)
        if (lease.address[family])
            addresses.push_back(*lease.address[family]);
    return addresses;
}

} // namespace gr::hamnet70::link
