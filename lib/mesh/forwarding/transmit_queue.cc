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

TransmitQueue::TransmitQueue(const Timing& timing, uint64_t seed, Counters& counters)
    : d_timing(timing), d_random(seed), d_counters(counters)
{
}

void TransmitQueue::push_own(Packet packet, MessageId id, Time now)
{
    add(std::move(packet), Kind::own, now).id = id;
}

void TransmitQueue::push_ack(Packet packet, Duration delay, Time now)
{
    const CacheKey key = CacheKey::of(packet);
    d_entries.remove_if([&](const Entry& entry) { return entry.key == key; });
    Entry& entry = add(std::move(packet), Kind::own, now + delay);
    entry.skip_carrier_sense = delay == Duration{} && now >= d_transmitting_until;
}

void TransmitQueue::push_named_forward(Packet packet, Time now)
{
    add(std::move(packet), Kind::named_forward, now);
}

void TransmitQueue::push_flood_forward(Packet packet, std::optional<double> snr_db, Time now)
{
    Entry& entry = add(std::move(packet), Kind::flood_forward, now);
    entry.snr_db = snr_db;
    entry.due += contention_delay(entry);
}

void TransmitQueue::overhear(const Packet& packet, Time now)
{
    if (d_entries.empty())
        return;
    const CacheKey key = CacheKey::of(packet);
    for (auto next = d_entries.begin(); next != d_entries.end();) {
        const auto entry = next++;
        // Our own packets end only with an ack whose tag the outbox has verified.
        if (entry->kind != Kind::own && acknowledges(packet, entry->packet))
            finish(entry, Reason::cancelled_by_ack);
        else if (entry->key == key)
            overhear_copy(entry, packet, now);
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
    if (now < d_transmitting_until)
        return std::nullopt;
    for (auto entry = next_due(now); entry != d_entries.end(); entry = next_due(now)) {
        if (entry->skip_carrier_sense || now >= d_busy_until)
            return transmit(entry, now);
        back_off(entry, now);
    }
    return std::nullopt;
}

Time TransmitQueue::next_deadline() const
{
    Time deadline = never;
    for (const Entry& entry : d_entries) {
        const Time due = entry.listening ? entry.due : std::max(entry.due, d_transmitting_until);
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
        d_results.push_back({ .id = entry->id, .failure = failure });
    d_entries.erase(entry);
}

void TransmitQueue::overhear_copy(Position entry, const Packet& copy, Time now)
{
    if (entry->kind != Kind::flood_forward) {
        if (entry->transmissions > 0 && entry->is_confirmed_by(copy)) {
            ++d_counters.confirmed;
            finish(entry);
        }
        return;
    }
    if (copy.came_directly()) // The sender's retry: it is waiting to hear a repeater.
        return;
    if (entry->deferrals == max_deferrals) {
        finish(entry, Reason::too_many_deferrals);
        return;
    }
    ++entry->deferrals;
    ++d_counters.deferrals;
    entry->channel_checks = 0;
    entry->due = now + contention_delay(*entry);
}

void TransmitQueue::retry_or_give_up(Position entry, Time now)
{
    if (entry->transmissions > max_retries) {
        finish(entry, Reason::unconfirmed);
        return;
    }
    entry->listening = false;
    entry->due = now + random_delay({}, d_timing.retry_window(entry->transmissions));
}

void TransmitQueue::back_off(Position entry, Time now)
{
    if (++entry->channel_checks == max_channel_checks) {
        finish(entry, entry->transmissions == 0 ? Reason::channel_busy : Reason::unconfirmed);
        return;
    }
    ++d_counters.backoffs;
    entry->due = now + random_delay(d_timing.frame() / 40, d_timing.frame() / 4);
}

Transmission TransmitQueue::transmit(Position entry, Time now)
{
    ++d_counters.transmitted;
    if (entry->transmissions++ > 0)
        ++d_counters.retries;
    else if (entry->kind != Kind::own)
        ++d_counters.forwarded;

    d_transmitting_until = now + d_timing.frame();
    Transmission transmission{ .packet = entry->packet, .is_own = entry->kind == Kind::own };
    if (entry->expects_confirmation()) {
        entry->listening = true;
        entry->due = d_transmitting_until + d_timing.confirm_timeout();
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
        return std::tuple(entry.listening || entry.due > now, !entry.skip_carrier_sense, entry.due);
    };
    const auto first = std::ranges::min_element(d_entries, {}, rank);
    return first == d_entries.end() || std::get<0>(rank(*first)) ? d_entries.end() : first;
}

Duration TransmitQueue::contention_delay(const Entry& entry)
{
    const Duration guard = entry.packet.requests_ack() ? d_timing.ack_protection() : Duration{};
    return guard + random_delay({}, d_timing.contention_window(entry.snr_db));
}

Duration TransmitQueue::random_delay(Duration low, Duration high)
{
    return low + seconds(uniform_fraction(d_random) * to_seconds(high - low));
}

} // namespace gr::hamnet70::mesh
