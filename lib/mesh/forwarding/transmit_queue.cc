// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/forwarding/transmit_queue.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

/// True if `heard` is, or carries, an ack for `packet`. Anyone can check this much of an ack.
bool acknowledges(const Packet& heard, const Packet& packet)
{
    if (!packet.requests_ack())
        return false;
    if (heard.type == PacketType::ack && std::ranges::equal(heard.ack_mic(), packet.ack_mic()))
        return true;
    return std::ranges::any_of(heard.options, [&](const Option& option) {
        return option.number == OptionNumber::ack_mic &&
               std::ranges::equal(option.value, packet.ack_mic());
    });
}

} // namespace

bool TransmitQueue::Entry::expects_confirmation() const
{
    // A repeater listens only for a next hop that the route names.
    return kind == Kind::own ? packet.is_routed() : !packet.remaining_route().empty();
}

bool TransmitQueue::Entry::is_confirmed_by(const Packet& copy) const
{
    // A retry by the hop before us is the same packet too, but proves nothing.
    if (!packet.remaining_route().empty())
        return copy.remaining_route().size() < packet.remaining_route().size();
    return !copy.came_directly();
}

TransmitQueue::TransmitQueue(const Timing& timing,
                             uint64_t seed,
                             Counters& counters,
                             MayGiveUp may_give_up)
    : d_timing(timing), d_random(seed), d_counters(counters), d_may_give_up(std::move(may_give_up))
{
}

void TransmitQueue::make_room()
{
    const auto latest = std::find_if(d_entries.rbegin(), d_entries.rend(), [](const Entry& entry) {
        return entry.kind == Kind::flood_forward && !entry.reception.urgent;
    });
    if (full() && latest != d_entries.rend())
        finish(std::prev(latest.base()), Reason::queue_full);
}

void TransmitQueue::push_own(Packet packet, MessageId id, Time now, Retries retries)
{
    Entry& entry = add(std::move(packet), Kind::own, now);
    entry.id = id;
    entry.retries = retries;
}

void TransmitQueue::push_ack(Packet packet, Duration delay, Time now)
{
    const CacheKey key = CacheKey::of(packet);
    d_entries.remove_if([&](const Entry& entry) { return entry.key == key; });
    Entry& entry = add(std::move(packet), Kind::own, now + delay);
    entry.skip_carrier_sense = delay == Duration{} && now >= d_channel.transmitting_until();
}

void TransmitQueue::push_named_forward(Packet packet, Time now)
{
    add(std::move(packet), Kind::named_forward, now);
}

void TransmitQueue::push_flood_forward(Packet packet, FloodReception reception, Time now)
{
    Entry& entry = add(std::move(packet), Kind::flood_forward, now);
    entry.reception = std::move(reception);
    entry.due += contention_delay(entry);
}

void TransmitQueue::overhear(const Packet& packet, Time now, const Path& senders)
{
    if (d_entries.empty())
        return;
    const CacheKey key = CacheKey::of(packet);
    for (auto next = d_entries.begin(); next != d_entries.end();) {
        const auto entry = next++;
        // Our own packets end only with an ack whose tag the outbox has verified.
        if (entry->kind != Kind::own && acknowledges(packet, entry->packet))
            finish(entry, Reason::cancelled_by_ack);
        else if (entry->key == key ||
                 (entry->retries == Retries::as_route_retry && entry->key.digest == key.digest))
            overhear_copy(entry, packet, senders, now);
    }
}

void TransmitQueue::cancel(MessageId id)
{
    d_entries.remove_if([&](const Entry& entry) { return entry.id == id; });
}

std::optional<Transmission> TransmitQueue::poll(Time now)
{
    for (auto next = d_entries.begin(); next != d_entries.end();) {
        const auto entry = next++;
        if (entry->listening && entry->due <= now)
            retry_or_give_up(entry, now);
    }
    if (now < d_channel.transmitting_until())
        return std::nullopt;
    for (auto entry = next_due(now); entry != d_entries.end(); entry = next_due(now)) {
        if (entry->skip_carrier_sense || !d_channel.is_busy(now))
            return transmit(first_of_its_sender(entry), now);
        back_off(entry, now);
    }
    return std::nullopt;
}

Time TransmitQueue::next_deadline() const
{
    Time deadline = never;
    for (const Entry& entry : d_entries) {
        const Time due =
            entry.listening ? entry.due : std::max(entry.due, d_channel.transmitting_until());
        deadline = std::min(deadline, due);
    }
    return deadline;
}

TransmitQueue::Entry& TransmitQueue::add(Packet packet, Kind kind, Time due)
{
    const CacheKey key = CacheKey::of(packet);
    d_entries.push_back({ .packet = std::move(packet), .key = key, .kind = kind, .due = due });
    return d_entries.back();
}

void TransmitQueue::finish(Position entry, std::optional<Reason> failure)
{
    if (failure)
        d_counters.count(*failure);
    if (entry->id != 0)
        d_results.push_back({ .id = entry->id, .failure = failure, .confirmed = entry->confirmed });
    d_entries.erase(entry);
}

void TransmitQueue::overhear_copy(Position entry, const Packet& copy, const Path& senders, Time now)
{
    if (entry->kind != Kind::flood_forward) {
        if (entry->transmissions > 0 && entry->is_confirmed_by(copy)) {
            ++d_counters.confirmed;
            entry->confirmed = true;
            finish(entry);
        }
        return;
    }
    if (copy.came_directly()) // The sender's retry: it is waiting to hear a repeater.
        return;
    Path& known = entry->reception.senders;
    for (const Hint sender : senders) {
        if (known.size() < Neighbourhood::capacity && std::ranges::count(known, sender) == 0)
            known.push_back(sender);
    }
    if (entry->deferrals == max_deferrals) {
        entry->persists =
            entry->reception.urgent || (d_may_give_up && !d_may_give_up(entry->packet, known, now));
        if (!entry->persists)
            finish(entry, Reason::too_many_deferrals);
        return;
    }
    ++entry->deferrals;
    ++d_counters.deferrals;
    entry->channel_checks = 0;
    entry->due = now + contention_delay(*entry);
}

/// Random delays would shuffle the lines of a chat, so the earliest takes a later one's turn.
TransmitQueue::Position TransmitQueue::first_of_its_sender(Position entry)
{
    const auto is_chat = [](const Entry& each) {
        return each.kind == Kind::flood_forward && each.packet.type == PacketType::multicast;
    };
    if (!is_chat(*entry))
        return entry;
    const auto first = std::find_if(d_entries.begin(), entry, [&](const Entry& other) {
        return is_chat(other) && other.packet.channel == entry->packet.channel &&
               std::ranges::equal(other.packet.clear_source(), entry->packet.clear_source());
    });
    entry->due = first->due;
    return first;
}

void TransmitQueue::retry_or_give_up(Position entry, Time now)
{
    if (entry->transmissions > max_retries) {
        finish(entry, Reason::unconfirmed);
        return;
    }
    if (entry->retries == Retries::as_route_retry)
        entry->packet.options.set(OptionNumber::route_retry);
    entry->listening = false;
    entry->due = now + random_delay(d_random, {}, d_timing.retry_window(entry->transmissions));
}

void TransmitQueue::back_off(Position entry, Time now)
{
    if (++entry->channel_checks == max_channel_checks) {
        finish(entry, entry->transmissions == 0 ? Reason::channel_busy : Reason::unconfirmed);
        return;
    }
    ++d_counters.backoffs;
    entry->due = d_channel.next_look(d_random, now);
}

Transmission TransmitQueue::transmit(Position entry, Time now)
{
    ++d_counters.transmitted;
    if (entry->transmissions++ > 0)
        ++d_counters.retries;
    else if (entry->kind != Kind::own)
        ++d_counters.forwarded;
    if (entry->persists)
        ++d_counters.persisted_floods;

    d_channel.set_transmitting_until(now + d_timing.frame());
    Transmission transmission{ .packet = entry->packet,
                               .is_own = entry->kind == Kind::own,
                               .is_flood_forward = entry->kind == Kind::flood_forward };
    if (entry->expects_confirmation()) {
        entry->listening = true;
        const Packet& packet = entry->packet;
        entry->due = d_channel.transmitting_until() +
                     (packet.remaining_route().empty()
                          ? d_timing.flood_confirm_timeout(packet.serialize().size())
                          : d_timing.confirm_timeout());
        entry->skip_carrier_sense = false;
        entry->channel_checks = 0;
    } else {
        finish(entry);
    }
    return transmission;
}

TransmitQueue::Position TransmitQueue::next_due(Time now)
{
    const auto rank = [&](const Entry& entry) {
        return std::tuple(entry.listening || entry.due > now, !entry.skip_carrier_sense,
                          !entry.reception.urgent, entry.due);
    };
    const auto first = std::ranges::min_element(d_entries, {}, rank);
    return first == d_entries.end() || std::get<0>(rank(*first)) ? d_entries.end() : first;
}

Duration TransmitQueue::contention_delay(const Entry& entry)
{
    const Duration guard = entry.packet.requests_ack() ? d_timing.ack_protection() : Duration{};
    const size_t bytes = entry.packet.serialize().size();
    const Duration window = entry.reception.urgent
                                ? d_timing.min_window(bytes)
                                : d_timing.contention_window(bytes, entry.reception.snr_db);
    return guard + random_delay(d_random, {}, window);
}

} // namespace gr::hamnet70::mesh
