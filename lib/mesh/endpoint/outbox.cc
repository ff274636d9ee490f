// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/outbox.h"

#include "mesh/wire/payload.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

Outbox::Outbox(const NodeConfig& config,
               FrameCounterSource frame_counter,
               const Keyring& keyring,
               Routes& routes,
               TransmitQueue& queue,
               Counters& counters)
    : d_mode(config.mode),
      d_callsign(config.callsign),
      d_timing(config.timing),
      d_frame_counter(std::move(frame_counter)),
      d_keyring(keyring),
      d_routes(routes),
      d_queue(queue),
      d_counters(counters)
{
}

Result<MessageId> Outbox::add(Message message, bool reported, Time now)
{
    if (d_entries.size() >= capacity)
        return Reason::outbox_full;
    if (message.destination == d_keyring.identity().public_key())
        return Reason::addressed_to_this_node;
    if (!is_allowed(message.payload, message.packet_type()))
        return Reason::payload_type_not_allowed;
    const bool secured = message.destination || message.channel;
    const auto keys =
        secured ? d_keyring.keys_for(message.destination, message.channel) : PacketKeys{};
    if (!keys)
        return *keys.refusal();
    auto packet = compose(message);
    if (!packet)
        return *packet.refusal();
    d_entries.push_back({ .id = ++d_last_id,
                          .message = std::move(message),
                          .reported = reported,
                          .accepted = now,
                          .packet = std::move(*packet),
                          .keys = *keys });
    return d_last_id;
}

bool Outbox::handle_ack(const Packet& ack, const Signal& signal, Time now)
{
    const auto entry = std::ranges::find_if(d_entries, [&](const Entry& candidate) {
        return candidate.packet.requests_ack() &&
               crypto::equal_in_constant_time(candidate.ack_trailer, ack.trailer);
    });
    if (entry == d_entries.end())
        return false;
    d_routes.learn(*entry->message.destination, ack, signal, now);
    acknowledge(entry, now);
    return true;
}

void Outbox::handle_ack_options(const Packet& packet, const PublicKey& sender, Time now)
{
    for (const Option& option : packet.options) {
        if (option.number != OptionNumber::ack_mic)
            continue;
        const auto entry = std::ranges::find_if(d_entries, [&](const Entry& candidate) {
            return candidate.under_way && candidate.packet.requests_ack() &&
                   candidate.message.destination == sender &&
                   std::ranges::equal(candidate.packet.ack_mic(), option.value);
        });
        if (entry != d_entries.end())
            acknowledge(entry, now);
    }
}

void Outbox::poll(Time now)
{
    for (const SendResult& result : d_queue.take_results()) {
        const auto entry = std::ranges::find(d_entries, result.id, &Entry::id);
        if (entry != d_entries.end())
            handle_result(entry, result.failure, now);
    }
    for (auto next = d_entries.begin(); next != d_entries.end();) {
        const auto entry = next++;
        if (entry->ack_deadline <= now)
            retry_by_flood_or_fail(entry, now);
        else if (!entry->under_way && !must_wait(entry))
            start(entry, now);
    }
}

Time Outbox::next_deadline() const
{
    Time deadline = never;
    for (const Entry& entry : d_entries)
        deadline = std::min(deadline, entry.ack_deadline);
    return deadline;
}

/// The packet before sealing and routing.
Result<Packet> Outbox::compose(const Message& message) const
{
    Packet packet{ .type = message.packet_type(), .payload = message.payload };
    if (message.destination)
        packet.destination.assign(message.destination->begin(),
                                  message.destination->begin() + node_hint_size);
    if (message.channel)
        packet.channel = d_keyring.channels().at(*message.channel).id;
    if (packet.is_secured()) {
        packet.security.encrypted = d_mode == Mode::unlicensed;
        packet.trailer.resize(packet.security.mic_size);
    }
    if (d_mode == Mode::licensed)
        packet.options.add(OptionNumber::operator_callsign, d_callsign);

    // The whole key costs 1.5 ms on this PHY, and reaches a peer that is new or has restarted.
    const PublicKey& own_key = d_keyring.identity().public_key();
    for (const size_t size : { public_key_size, node_hint_size }) {
        packet.full_source = size == public_key_size;
        packet.source.assign(own_key.begin(), own_key.begin() + size);
        if (has_room_for_route(packet, d_routes.full_flood().repeaters()))
            return packet;
    }
    return Reason::message_too_long;
}

bool Outbox::must_wait(Position entry) const
{
    const Message& message = entry->message;
    const auto same_receiver = [&](const Entry& earlier) {
        return earlier.message.destination == message.destination &&
               (message.destination || earlier.message.channel == message.channel);
    };
    return d_queue.full() ||
           std::any_of(d_entries.begin(), std::list<Entry>::const_iterator(entry), same_receiver);
}

void Outbox::start(Position entry, Time now)
{
    if (entry->packet.is_secured()) {
        const auto frame_counter = d_frame_counter();
        if (!frame_counter) {
            fail(entry, Reason::no_frame_counter, now);
            return;
        }
        entry->packet.security.frame_counter = *frame_counter;
        entry->ack_trailer = seal(entry->packet, entry->keys);
    }
    entry->under_way = true;
    ++d_counters.originated;
    const auto& destination = entry->message.destination;
    enqueue(entry,
            destination ? d_routes.choose(*destination, entry->packet, now) : d_routes.full_flood(),
            now);
}

void Outbox::enqueue(Position entry, const Route& route, Time now)
{
    route.apply_to(entry->packet, true);
    entry->repeaters = route.repeaters();
    entry->ack_deadline = never;
    d_queue.push_own(entry->packet, entry->id, now);
}

void Outbox::handle_result(Position entry, std::optional<Reason> failure, Time now)
{
    const bool route_failed =
        failure == Reason::unconfirmed && !entry->packet.remaining_route().empty();
    if (entry->packet.requests_ack()) {
        // An ack may come though no repeater was heard, but not along a route that is dead.
        const bool hopeless = route_failed || failure == Reason::channel_busy;
        entry->ack_deadline =
            hopeless ? now : now + d_timing.frame() + d_timing.ack_timeout(entry->repeaters);
        return;
    }
    if (route_failed)
        d_routes.forget(*entry->message.destination);
    // A flood that nobody repeats may still have reached every node there is.
    finish(entry,
           { .failure = route_failed || failure == Reason::channel_busy ? failure : std::nullopt },
           now);
}

void Outbox::retry_by_flood_or_fail(Position entry, Time now)
{
    d_routes.forget(*entry->message.destination);
    if (entry->packet.options.contains(OptionNumber::route_retry)) {
        fail(entry, Reason::no_ack, now);
    } else if (d_queue.full()) {
        fail(entry, Reason::queue_full, now);
    } else {
        // Counter, payload and MIC stay, so the destination delivers the message at most once.
        ++d_counters.route_retries;
        entry->packet.options.add(OptionNumber::route_retry);
        enqueue(entry, d_routes.full_flood(), now);
    }
}

void Outbox::acknowledge(Position entry, Time now)
{
    ++d_counters.acknowledged;
    d_queue.cancel(entry->id);
    finish(entry, { .acknowledged = true }, now);
}

void Outbox::fail(Position entry, Reason reason, Time now)
{
    d_counters.count(reason);
    finish(entry, { .failure = reason }, now);
}

void Outbox::finish(Position entry, Report report, Time now)
{
    report.id = entry->id;
    report.elapsed = now - entry->accepted;
    if (entry->reported)
        d_reports.push_back(report);
    d_entries.erase(entry);
}

} // namespace gr::hamnet70::mesh
