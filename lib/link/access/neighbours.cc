// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/neighbours.h"

#include <algorithm>
#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_entries = 16;
/// A digipeater that has been silent for longer may be gone.
constexpr Duration presence = seconds(12);
constexpr Duration rival_presence = seconds(5);
constexpr double better_db = 1.5;

/// More than our own weak request could look like.
constexpr unsigned crowd_that_explains_silence = 12;
constexpr unsigned requests_before_others = 4;
constexpr unsigned requests_before_complaint = 12;
constexpr Duration wait_after_refusal = seconds(5);
/// For so long a digipeater goes on repeating the parameters.
constexpr Duration request_life = seconds(15);

} // namespace

void Neighbours::hear(const Beacon& beacon, Time now)
{
    const auto longest_silent = [](const auto& a, const auto& b) {
        return a.second.last_heard < b.second.last_heard;
    };
    if (!d_entries.contains(beacon.digipeater)) {
        if (d_entries.size() >= max_entries)
            d_entries.erase(std::min_element(d_entries.begin(), d_entries.end(), longest_silent));
        d_entries.emplace(beacon.digipeater,
                          Entry{ { Contention(d_random(), d_config.extensions),
                                   Contention(d_random(), d_config.extensions) } });
    }
    Entry& entry = d_entries.at(beacon.digipeater);
    entry.last_heard = now;
    entry.beacons_since_asked++;
    if (beacon.slots && beacon.slots->crowd >= crowd_that_explains_silence)
        entry.unanswered = 0;
    if (phy::is_ladder(beacon.signal.modcod))
        entry.last_on_ladder = now;
    if (const auto& esn0_db = beacon.signal.esn0_db)
        entry.esn0_db = (entry.esn0_db.value_or(*esn0_db) + *esn0_db) / 2;
}

std::optional<unsigned>
Neighbours::slot_for_request(const Beacon& beacon, std::optional<Address> leaving, Time now)
{
    const Entry& entry = d_entries.at(beacon.digipeater);
    if (d_config.only_digipeater.value_or(beacon.digipeater) != beacon.digipeater ||
        (entry.refused && now - *entry.refused < wait_after_refusal) ||
        is_outranked(entry, leaving, now))
        return std::nullopt;
    return slot_for_reminder(beacon, now);
}

std::optional<double> Neighbours::prospect_db(Address digipeater) const
{
    const Entry& entry = d_entries.at(digipeater);
    return is_promising(entry) ? entry.esn0_db : std::nullopt;
}

std::optional<unsigned> Neighbours::slot_for_reminder(const Beacon& beacon, Time now)
{
    if (!suits(d_entries.at(beacon.digipeater), beacon, now))
        return std::nullopt;
    return contention_for(beacon).draw_slot(beacon.slots, now);
}

bool Neighbours::suits(const Entry& entry, const Beacon& beacon, Time now)
{
    const bool weak = entry.esn0_db && *entry.esn0_db < qpsk_suffices_db + 1;
    const bool has_ladder = entry.last_on_ladder && now - *entry.last_on_ladder < presence;
    // A plain beacon may get through by luck, but the longer parameters would not. And where it is
    // strong, the ladder's slow frames are only for an uplink that has proved weak.
    return phy::is_ladder(beacon.signal.modcod)
               ? weak || entry.unanswered > 0 || beacon.deaf_time > Duration()
               : !(weak && has_ladder);
}

bool Neighbours::is_promising(const Entry& entry)
{
    return !entry.refused && entry.unanswered < requests_before_others;
}

bool Neighbours::is_outranked(const Entry& entry, std::optional<Address> leaving, Time now) const
{
    return !d_config.only_digipeater &&
           std::any_of(d_entries.begin(), d_entries.end(), [&](const auto& each) {
               const Entry& other = each.second;
               return each.first != leaving && now - other.last_heard < rival_presence &&
                      is_promising(other) &&
                      (!is_promising(entry) ||
                       other.esn0_db.value_or(0) > entry.esn0_db.value_or(0) + better_db);
           });
}

Contention& Neighbours::contention_for(const Beacon& beacon)
{
    return d_entries.at(beacon.digipeater).contention[phy::is_ladder(beacon.signal.modcod) ? 1 : 0];
}

Neighbours::Entry* Neighbours::find(Address digipeater)
{
    const auto found = d_entries.find(digipeater);
    return found == d_entries.end() ? nullptr : &found->second;
}

void Neighbours::requested(const Beacon& beacon, Time now)
{
    reminded(beacon);
    if (Entry* entry = find(beacon.digipeater)) {
        entry->asked = now;
        entry->beacons_since_asked = 0;
    }
}

void Neighbours::reminded(const Beacon& beacon)
{
    if (Entry* entry = find(beacon.digipeater)) {
        entry->unanswered += beacon.slots ? 0 : 1; // in a crowd, most answers collide
        contention_for(beacon).answered();
        d_last_answered = beacon;
    }
}

void Neighbours::came_too_late()
{
    if (d_last_answered && find(d_last_answered->digipeater) != nullptr)
        contention_for(*d_last_answered).came_too_late();
}

bool Neighbours::was_asked(Address digipeater,
                           std::optional<unsigned> beacons_since,
                           Time now) const
{
    const auto found = d_entries.find(digipeater);
    if (found == d_entries.end() || !found->second.asked)
        return false;
    // We may have missed beacons, but cannot have heard more than it sent.
    return now - *found->second.asked < request_life &&
           (!beacons_since || *beacons_since == UINT8_MAX ||
            found->second.beacons_since_asked <= *beacons_since);
}

bool Neighbours::awaits_answer(Time now) const
{
    return std::any_of(d_entries.begin(), d_entries.end(),
                       [&](const auto& each) { return was_asked(each.first, std::nullopt, now); });
}

void Neighbours::was_heard_by(Address digipeater)
{
    if (Entry* entry = find(digipeater)) {
        entry->unanswered = 0;
        for (Contention& contention : entry->contention)
            contention.succeeded();
    }
}

void Neighbours::accepted_by(Address digipeater)
{
    was_heard_by(digipeater);
    for (auto& [call, entry] : d_entries) {
        entry.asked.reset();
        if (call == digipeater)
            entry.refused.reset();
    }
}

bool Neighbours::refused_by(Address digipeater, Time now)
{
    was_heard_by(digipeater);
    Entry& entry = d_entries.at(digipeater);
    entry.asked.reset();
    return !std::exchange(entry.refused, now);
}

void Neighbours::was_not_heard_by(Address digipeater)
{
    if (Entry* entry = find(digipeater))
        entry->unanswered = std::max(entry->unanswered, requests_before_others);
}

std::optional<Address> Neighbours::unanswering(Time now) const
{
    for (const auto& [call, entry] : d_entries)
        if (now - entry.last_heard < presence && entry.unanswered >= requests_before_complaint)
            return call;
    return std::nullopt;
}

std::vector<NeighbourStatus> Neighbours::status(std::optional<Address> connected_to, Time now) const
{
    std::vector<NeighbourStatus> heard;
    for (const auto& [call, entry] : d_entries) {
        const auto* const unless_promising = entry.refused ? "refusing" : "unanswering";
        const auto* const unconnected = is_promising(entry) ? "available" : unless_promising;
        if (now - entry.last_heard < d_config.timeout)
            heard.push_back({ call, call == connected_to ? "connected" : unconnected, entry.esn0_db,
                              to_seconds(now - entry.last_heard) });
    }
    std::stable_sort(heard.begin(), heard.end(),
                     [](const auto& a, const auto& b) { return a.esn0_db > b.esn0_db; });
    return heard;
}

} // namespace gr::hamnet70::link
