// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/scheduler.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

using Kind = Scheduler::Next::Kind;

/// Joining that admits nobody may take so long at once, and then a twenty-fifth of the time.
constexpr int waste_divisor = 25;
constexpr Duration waste_allowance = waste_divisor * seconds(2);

/// Within that, joining gets as much time as the traffic does, and this many times as
/// much as polls that bring nothing.
constexpr int joining_per_empty_poll = 8;
constexpr Duration max_joining_lead = seconds(0.8);

/// A turn this long is part of a transfer, for which beacons make room.
constexpr Duration bulk_turn = seconds(0.03);

} // namespace

Scheduler::Scheduler(const Config& config)
    : d_config(config), d_plain_beacons(config, 1), d_ladder_beacons(config, 2)
{
}

Scheduler::Next Scheduler::next(const Handshake& handshake, Time now)
{
    const Time plain_due = d_closed ? never : d_plain_beacons.due(load(now));
    const Time ladder_due =
        d_closed || !d_config.uses_ladder() ? never : d_ladder_beacons.due(load(now));
    const auto client = d_polls.next(now);
    const auto extra = extra_for_joining(handshake, now);
    const Time funded = d_waste_paid_at - waste_allowance;
    const bool joining_goes = extra && now >= funded && (!client || d_joining_lead > Duration());
    // Those who have just asked are served before more are invited.
    const bool calls_first = joining_goes && extra->kind == Kind::handshake && handshake->hopeful;
    d_window_is_extra = now < std::min(plain_due, ladder_due);
    if (!d_window_is_extra && !calls_first)
        return { .kind = Kind::beacon, .on_ladder = now < plain_due };
    if (joining_goes)
        return *extra;
    if (client)
        return { Kind::turn, *client };
    const Time joining_due = extra ? funded : handshake ? handshake->due : never;
    return { .until = std::min({ plain_due, ladder_due, d_polls.next_due(), joining_due }) };
}

std::optional<Scheduler::Next> Scheduler::extra_for_joining(const Handshake& handshake, Time now)
{
    const auto call = handshake && now >= handshake->due
                          ? std::optional(Next{ Kind::handshake, handshake->client })
                          : std::nullopt;
    // Stations that have often failed must not keep others from asking.
    if (call && handshake->hopeful)
        return call;
    for (const bool on_ladder : { !d_window_on_ladder, d_window_on_ladder })
        if (!d_closed && beacons(on_ladder).has_callers() && (!on_ladder || d_config.uses_ladder()))
            return Next{ .kind = Kind::beacon, .on_ladder = on_ladder };
    return call;
}

void Scheduler::end_turn(Address client,
                         const TurnReport& turn,
                         const Member::Appointment& next,
                         Time now)
{
    d_polls.charge(client, turn.airtime, turn.carried_data(), now);
    d_polls.place(client, next.demand, next.due);
    if (turn.carried_data() && turn.airtime >= bulk_turn)
        d_last_bulk_turn = now;
    // One that does not answer may be restarting.
    if (turn.timed_out && next.demand == PollSchedule::Demand::idle)
        for (const bool on_ladder : { false, true })
            beacons(on_ladder).be_attentive(now);
    if (turn.handshake)
        return;
    const Duration earned = turn.airtime * (turn.carried_data() ? 1 : joining_per_empty_poll);
    d_joining_lead = std::min(d_joining_lead + earned, max_joining_lead);
}

void Scheduler::note_turnaround(const Turnaround& turnaround, Time now)
{
    for (const bool on_ladder : { false, true })
        beacons(on_ladder).note_client(turnaround, now);
}

BeaconSchedule::Window Scheduler::open_window(bool on_ladder, Time now)
{
    d_window_opened = now;
    d_window_on_ladder = on_ladder;
    return beacons(on_ladder).open_window(load(now), now + waste_allowance >= d_waste_paid_at, now);
}

void Scheduler::close_window(const Answers& answers, Duration keyed, Time now)
{
    beacons(d_window_on_ladder).close_window(answers);
    if (d_window_is_extra)
        charge_joining(now - d_window_opened, keyed, now);
}

void Scheduler::end_handshake(const TurnReport& turn, Duration keyed, Time now)
{
    charge_joining(turn.airtime, keyed, now);
}

void Scheduler::charge_joining(Duration elapsed, Duration keyed, Time now)
{
    // Listening costs nothing while no client has anything to send.
    const Duration cost =
        d_polls.anyone_busy() || load(now) >= BeaconSchedule::Load::busy ? elapsed : keyed;
    d_waste_paid_at = std::max(d_waste_paid_at, now) + waste_divisor * cost;
    d_joining_lead = std::max(d_joining_lead - elapsed, -max_joining_lead);
}

void Scheduler::note_admission(bool on_ladder, Time now)
{
    beacons(on_ladder).expect_more();
    beacons(on_ladder).be_attentive(now);
    d_waste_paid_at = now;
}

BeaconSchedule::Load Scheduler::load(Time now) const
{
    using Load = BeaconSchedule::Load;
    if (d_polls.next_due() == never ||
        now - d_last_reply > 2 * d_config.digipeater.max_poll_interval)
        return Load::no_clients;
    if (has_voice(now))
        return Load::voice;
    return now - d_last_bulk_turn < seconds(1) ? Load::busy : Load::light;
}

} // namespace gr::hamnet70::link
