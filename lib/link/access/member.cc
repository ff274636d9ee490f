// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/member.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

using Demand = PollSchedule::Demand;

/// An answer to a packet is likeliest at once; later polls are spaced so as to key the transmitters
/// for 6% of the time. Then the interval grows by a twentieth of the time that passes.
constexpr Duration first_poll_interval = seconds(0.01);
constexpr int poll_spacing = 17;
constexpr int back_off_divisor = 20;

/// However rarely a client is polled, it gets this many chances before it is given up.
constexpr unsigned misses_before_timeout = 8;
constexpr unsigned misses_before_succession = 3;
/// Two packets of a usual call share the cost of a turn.
constexpr Duration round_interval = seconds(0.04);

} // namespace

Member::Member(const Config& config,
               std::unique_ptr<Connection> connection,
               const Lease& lease,
               const std::optional<Key>& key,
               unsigned misses)
    : d_config(config),
      d_connection(std::move(connection)),
      d_lease(lease),
      d_key(key),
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
    const bool in_use = d_connection->timers().runs(timer::recent, now);
    return d_config.ramps() + d_config.longest_frame() * (in_use ? 2 : 1);
}

bool Member::may_be_offered_turn(Time now) const
{
    const Duration interval = std::min(d_config.digipeater.max_poll_interval, d_config.timeout / 4);
    return d_misses == 0 && !d_may_have_slowed && !doubted() &&
           now - d_connection->last_proof() < interval * 9 / 10;
}

bool Member::may_share_a_round(Time now) const
{
    return d_connection->takes_slots(now) && d_misses == 0 && d_turnaround.mean() &&
           !d_may_have_slowed && !doubted();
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
    // A sealed chunk may be a replay, so there only an Over shows that the client is alive.
    const bool alive = turn.replied && (!d_key || d_connection->last_proof() >= turn.start);
    d_misses = alive ? 0 : d_misses + 1;
    if (!turn.replied || turn.garbled)
        d_connection->reply_was_lost(!turn.replied, now);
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
    if (!reply_went_wrong && may_share_a_round(now) && !connection.outgrows_slot())
        return { Demand::recent, last.start + round_interval };
    if (reply_went_wrong || last.data_frames_heard > 0 || connection.peer_has_backlog() ||
        connection.wants_turn() || doubted())
        return { Demand::busy, now };
    if (connection.closing())
        return { Demand::recent, now + first_poll_interval };

    const Duration unused_for = connection.timers().since(Moment::data, now);
    const Duration thrifty = std::min(connection.cost_of_poll() * poll_spacing, longest);
    if (unused_for < timer::recent.length)
        return { Demand::recent,
                 last.start + std::min(std::max(2 * unused_for, first_poll_interval), thrifty) };
    const Duration interval = thrifty + (unused_for - timer::recent.length) / back_off_divisor;
    return { Demand::idle, now + std::min(interval, longest) };
}

bool Member::clear_doubt(Time now)
{
    if (!std::exchange(d_rival, std::nullopt))
        return false;
    // Requests and parameters that are late may cross while a connection is young.
    if (d_connection->timers().since(Moment::opened, now) >= longest_lag)
        d_twins.note_sign(now);
    return true;
}

std::optional<Request> Member::take_successor()
{
    return d_misses >= misses_before_succession ? std::exchange(d_rival, {}) : std::nullopt;
}

bool Member::timed_out(Time now) const
{
    const Duration timeout = d_connection->closing()
                                 ? std::min(timer::closing.length, d_config.timeout)
                                 : d_config.timeout;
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

} // namespace gr::hamnet70::link
