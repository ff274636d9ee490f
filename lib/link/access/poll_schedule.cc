// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/poll_schedule.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

// Polls that bring nothing may take this much of the time that the more urgent turns get.
constexpr int recent_percent = 33;
constexpr int idle_percent = 12;
constexpr Duration max_credit = seconds(0.1);
constexpr Duration max_debt = seconds(0.5);
/// Idle clients take a digipeater that stops working through its list to have forgotten them.
constexpr Duration max_idle_pause = seconds(2);
constexpr Duration max_lead = seconds(2);

void add_to(Duration& credit, Duration amount)
{
    credit = std::clamp(credit + amount, -max_debt, max_credit);
}

} // namespace

void PollSchedule::place(Address client, Demand demand, Time due)
{
    Entry& entry = d_entries[client];
    queue(entry.demand).erase({ entry.key, client });
    // Idle time earns no airtime, but puts a client ahead of all that are being served.
    if (demand == Demand::busy && entry.demand != Demand::busy)
        entry.airtime = std::clamp(entry.airtime, d_fair_airtime, d_fair_airtime + max_lead);
    entry.demand = demand;
    entry.key = demand == Demand::busy ? entry.airtime : due.time_since_epoch();
    queue(demand).insert({ entry.key, client });
}

void PollSchedule::remove(Address client)
{
    if (const auto node = d_entries.extract(client))
        queue(node.mapped().demand).erase({ node.mapped().key, client });
}

std::optional<Address> PollSchedule::next(Time now) const
{
    const bool recent_due = first_due(Demand::recent) <= now;
    const bool contended = anyone_busy() || recent_due;
    if (first_due(Demand::idle) <= now &&
        (!contended || d_idle_credit > Duration() || now - d_last_idle_turn >= max_idle_pause))
        return queue(Demand::idle).begin()->second;
    // Between two busy turns, each recent client is polled at most once.
    if (recent_due && (!anyone_busy() || (d_recent_credit > Duration() &&
                                          first_due(Demand::recent) <= d_last_busy_turn)))
        return queue(Demand::recent).begin()->second;
    if (anyone_busy())
        return queue(Demand::busy).begin()->second;
    return std::nullopt;
}

void PollSchedule::charge(Address client, Duration airtime, bool carried_data, Time now)
{
    Entry& entry = d_entries.at(client);
    if (entry.demand == Demand::busy) {
        d_fair_airtime = std::max(d_fair_airtime, queue(Demand::busy).begin()->first);
        d_last_busy_turn = now;
        add_to(d_recent_credit, airtime * recent_percent / 100);
    } else if (entry.demand == Demand::recent && !carried_data) {
        add_to(d_recent_credit, -airtime);
    }
    if (entry.demand == Demand::idle)
        d_last_idle_turn = now;
    const bool idle_poll = entry.demand == Demand::idle && !carried_data;
    add_to(d_idle_credit, idle_poll ? -airtime : airtime * idle_percent / 100);
    if (carried_data || entry.demand == Demand::busy)
        entry.airtime = std::max(entry.airtime, d_fair_airtime) + airtime;
}

Time PollSchedule::next_due() const
{
    return anyone_busy() ? Time() : std::min(first_due(Demand::recent), first_due(Demand::idle));
}

Time PollSchedule::first_due(Demand demand) const
{
    return queue(demand).empty() ? never : Time(queue(demand).begin()->first);
}

} // namespace gr::hamnet70::link
