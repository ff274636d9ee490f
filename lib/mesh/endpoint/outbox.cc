// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/outbox.h"

#include "mesh/forwarding/trace_signal.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

constexpr unsigned max_resends = 2;
constexpr unsigned max_searches = 2;
/// About the size of a search for a callsign, and of an ack that floods.
constexpr size_t short_packet_size = 64;

} // namespace

Outbox::Outbox(const NodeConfig& config,
               FrameCounterSource frame_counter,
               const Keyring& keyring,
               Routes& routes,
               Contacts& contacts,
               TransmitQueue& queue,
               Counters& counters)
    : d_extensions(config.extensions),
      // In unlicensed mode packets carry no callsigns, so none could answer.
      d_may_search(config.extensions && config.mode == Mode::licensed),
      d_timing(config.timing),
      d_frame_counter(std::move(frame_counter)),
      d_composer(config, keyring, routes),
      d_routes(routes),
      d_contacts(contacts),
      d_queue(queue),
      d_counters(counters)
{
    for (size_t channel = 0; channel < config.channel_keys.size(); ++channel)
        d_is_open.push_back(config.is_open(channel));
}

Result<MessageId> Outbox::add(Message message, Time now, const Carriage& carriage)
{
    if (std::ranges::count(d_entries, true, &Entry::reported) >= std::ptrdiff_t{ capacity })
        return Reason::outbox_full;
    Entry entry{ .message = std::move(message), .carriage = carriage, .accepted = now };
    if (entry.message.ping) {
        if (!entry.message.destination && entry.message.callsign.empty())
            return Reason::payload_type_not_allowed;
        entry.message.payload = command_payload(MacCommand::echo_request, d_composer.new_nonce());
        entry.message.request_ack = false;
        entry.carriage.trace_signal = true;
    }
    if (entry.message.payload.size() > max_packet_size)
        return Reason::message_too_long;
    if (entry.message.callsign.empty()) {
        if (const auto refusal = prepare(entry))
            return *refusal;
    }
    entry.id = ++d_last_id;
    d_entries.push_back(std::move(entry));
    return d_last_id;
}

void Outbox::add_command(Message message, const Carriage& carriage, Time now)
{
    message.request_ack = false;
    Entry entry{ .id = ++d_last_id,
                 .message = std::move(message),
                 .carriage = carriage,
                 .reported = false,
                 .accepted = now };
    const auto behind_commands = std::ranges::find(d_entries, true, &Entry::reported);
    const bool full =
        std::distance(d_entries.begin(), behind_commands) >= std::ptrdiff_t{ max_commands };
    if (const auto refusal = full ? Reason::outbox_full : prepare(entry))
        d_counters.count(*refusal);
    else
        d_entries.insert(behind_commands, std::move(entry));
}

Result<MessageId> Outbox::add_roll_call(Time now)
{
    // A request needs a filter, and every node has all of no capabilities.
    const IdentityRequest request{ .nonce = d_composer.new_nonce(),
                                   .capabilities = { Bytes{ 0 } } };
    const auto id = add({ .payload = request.payload() }, now, { .route = Route{} });
    if (id)
        d_entries.back().is_roll_call = true;
    return id;
}

bool Outbox::handle_ack(const Packet& ack, const Signal& signal, Time now)
{
    const auto entry = std::ranges::find_if(d_entries, [&](const Entry& candidate) {
        return candidate.packet.requests_ack() &&
               crypto::equal_in_constant_time(candidate.ack_trailer, ack.trailer);
    });
    if (entry == d_entries.end())
        return false;
    const PublicKey& peer = *entry->message.destination;
    d_routes.learn(peer, ack, signal, now);
    d_contacts.hear(peer, ack, false, signal, now); // The tag does not cover the callsign.
    succeed(entry, { .acknowledged = true }, now);
    return true;
}

void Outbox::handle_ack_options(const Packet& packet, const PublicKey& sender, Time now)
{
    for (const Option& option : packet.options) {
        if (option.number != OptionNumber::ack_mic)
            continue;
        const auto entry = std::ranges::find_if(d_entries, [&](const Entry& candidate) {
            return candidate.packet.requests_ack() && candidate.message.destination == sender &&
                   std::ranges::equal(candidate.packet.ack_mic(), option.value);
        });
        if (entry != d_entries.end())
            succeed(entry, { .acknowledged = true }, now);
    }
}

bool Outbox::handle_echo(const Packet& packet, const Opened& opened, const Signal& signal, Time now)
{
    const auto data = argument_of(MacCommand::echo_response, opened.plaintext.payload);
    const auto entry = std::ranges::find_if(d_entries, [&](const Entry& candidate) {
        return data && candidate.message.ping && candidate.message.destination == opened.sender &&
               candidate.message.payload == command_payload(MacCommand::echo_request, *data);
    });
    if (entry == d_entries.end())
        return false;
    succeed(entry, { .echo = Echo{ *opened.sender, now - entry->queued, hops_of(packet), signal } },
            now);
    return true;
}

bool Outbox::handle_challenge(const CounterChallenge& challenge, const Opened& opened)
{
    const PublicKey& sender = *opened.sender;
    const auto entry = std::ranges::find_if(d_entries, [&](const Entry& candidate) {
        return candidate.reported && candidate.stage == Stage::under_way &&
               candidate.message.destination == sender &&
               std::ranges::equal(candidate.packet.ack_mic(), challenge.refused);
    });
    const auto is_named = [&](const Sent& sent) {
        return sent.ack_mic == challenge.refused &&
               (sent.destination ? sent.destination == sender : sent.channel == opened.channel);
    };
    if (entry == d_entries.end() && std::ranges::none_of(d_recently_sent, is_named))
        return false;
    if (challenge.highest_accepted < max_counter_jump)
        d_least_counter = std::max(d_least_counter, challenge.highest_accepted + 1);
    if (entry != d_entries.end() && entry->resends < max_resends) {
        ++entry->resends;
        ++d_counters.resent;
        d_queue.cancel(entry->id);
        entry->stage = Stage::waiting;
        entry->deadline = never;
        entry->is_route_retry = false;
    }
    return true;
}

void Outbox::poll(Time now)
{
    d_last_poll = now;
    for (const SendResult& result : d_queue.take_results()) {
        const auto entry = std::ranges::find(d_entries, result.id, &Entry::id);
        if (entry != d_entries.end() && entry->stage == Stage::under_way)
            handle_result(entry, result, now);
    }
    for (auto next = d_entries.begin(); next != d_entries.end();) {
        const auto entry = next++;
        if (entry->stage < Stage::waiting)
            find_destination(entry, now);
    }
    for (auto next = d_entries.begin(); next != d_entries.end();) {
        const auto entry = next++;
        if (entry->stage == Stage::under_way && entry->deadline <= now)
            handle_timeout(entry, now);
        else if (entry->stage == Stage::waiting && !must_wait(entry, now))
            start(entry, now);
    }
}

Time Outbox::next_deadline() const
{
    Time deadline = never;
    for (const Entry& entry : d_entries) {
        deadline = std::min(deadline, entry.deadline);
        if (entry.carriage.not_before > d_last_poll)
            deadline = std::min(deadline, entry.carriage.not_before);
    }
    return deadline;
}

std::optional<Reason> Outbox::prepare(Entry& entry)
{
    auto draft = d_composer.compose(entry.message);
    if (!draft)
        return draft.refusal();
    entry.draft = std::move(*draft);
    if (entry.carriage.trace_signal)
        entry.draft.packet.options.add(OptionNumber::trace_signal);
    entry.stage = Stage::waiting;
    entry.deadline = never;
    return std::nullopt;
}

void Outbox::find_destination(Position entry, Time now)
{
    const Bytes& callsign = entry->message.callsign;
    const auto key = d_contacts.resolve(callsign);
    if (key) {
        entry->message.destination = *key;
        if (const auto refusal = prepare(*entry))
            fail(entry, *refusal, now);
        return;
    }
    const bool timed_out = entry->deadline <= now;
    if (key.refusal() != Reason::unknown_station || !d_may_search ||
        (timed_out && entry->searches == max_searches))
        fail(entry, *key.refusal(), now);
    else if (entry->searches == 0 || timed_out)
        search_for_callsign(*entry, now);
}

void Outbox::search_for_callsign(Entry& entry, Time now)
{
    const Bytes& callsign = entry.message.callsign;
    const auto under_way = std::ranges::find_if(d_entries, [&](const Entry& other) {
        return other.stage == Stage::looking_up && other.message.callsign == callsign &&
               now < other.deadline;
    });
    ++entry.searches;
    entry.stage = Stage::looking_up;
    if (under_way != d_entries.end()) {
        entry.deadline = under_way->deadline;
        return;
    }
    entry.deadline =
        now + d_timing.frame() +
        d_timing.answer_timeout(0, d_routes.full_flood().flood_hops, short_packet_size);
    const IdentityRequest request{ .nonce = d_composer.new_nonce(), .callsigns = { callsign } };
    add_command({ .payload = request.payload() }, {}, now);
}

bool Outbox::must_wait(Position entry, Time now) const
{
    const Message& message = entry->message;
    const auto holds_up = [&](const Entry& earlier) {
        return earlier.stage >= Stage::waiting && earlier.carriage.not_before <= now &&
               !earlier.lets_others_pass && earlier.message.destination == message.destination &&
               (message.destination ||
                (message.channel && earlier.message.channel == message.channel));
    };
    return d_queue.full() || now < entry->carriage.not_before ||
           std::any_of(d_entries.begin(), std::list<Entry>::const_iterator(entry), holds_up);
}

void Outbox::start(Position entry, Time now)
{
    entry->packet = entry->draft.packet;
    const auto& destination = entry->message.destination;
    if (entry->packet.is_secured()) {
        const auto frame_counter = d_frame_counter(d_least_counter);
        if (!frame_counter) {
            fail(entry, Reason::no_frame_counter, now);
            return;
        }
        auto [packet, ack_trailer] = d_composer.seal(entry->draft, *frame_counter);
        entry->packet = std::move(packet);
        entry->ack_trailer = std::move(ack_trailer);
        const auto& channel = entry->message.channel;
        if (entry->reported && (destination || !d_is_open.at(*channel))) {
            const ByteView mic = entry->packet.ack_mic();
            d_recently_sent.push_back({ Bytes(mic.begin(), mic.end()), destination, channel });
            if (d_recently_sent.size() > capacity)
                d_recently_sent.pop_front();
        }
    }
    entry->stage = Stage::under_way;
    ++d_counters.originated;
    const auto& given = entry->carriage.route;
    if (given && has_room_for_route(entry->packet, given->repeaters()))
        enqueue(entry, *given, now);
    else if (destination && !entry->is_route_retry)
        enqueue(entry, d_routes.choose(*destination, entry->packet, now), now);
    else
        enqueue(entry, entry->draft.flood, now);
}

void Outbox::enqueue(Position entry, const Route& route, Time now)
{
    if (entry->is_route_retry)
        entry->packet.options.set(OptionNumber::route_retry);
    route.apply_to(entry->packet, true);
    entry->route = route;
    entry->queued = now;
    // With no repeater in earshot, each line of a chat would wait for all retries of the last.
    const Packet& packet = entry->packet;
    entry->deadline = entry->message.destination
                          ? never
                          : now + d_timing.flood_confirm_timeout(packet.serialize().size());
    // A message that asks for an ack keeps its Route Retry for when none comes.
    const bool afresh =
        d_extensions && packet.is_secured() && !packet.requests_ack() && route.hints.empty();
    d_queue.push_own(packet, entry->id, now, afresh ? Retries::as_route_retry : Retries::verbatim);
}

void Outbox::handle_result(Position entry, const SendResult& result, Time now)
{
    const bool route_failed =
        result.failure == Reason::unconfirmed && !entry->packet.remaining_route().empty();
    const bool hopeless = route_failed || result.failure == Reason::channel_busy;
    if (entry->packet.requests_ack() || entry->message.ping) {
        // An answer may come though no repeater was heard, but not along a route that is dead.
        const unsigned flood_hops = entry->route.flood_hops;
        Duration wait = d_timing.frame() +
                        d_timing.answer_timeout(entry->route.repeaters() - flood_hops, flood_hops,
                                                entry->packet.serialize().size());
        if (entry->is_route_retry) // Its answer floods too.
            wait += flood_hops * d_timing.min_window(short_packet_size);
        entry->deadline = hopeless ? now : now + wait;
        return;
    }
    if (entry->is_roll_call && !hopeless) {
        entry->deadline = now + d_timing.most_crowd_delay() + d_timing.confirm_timeout();
        return;
    }
    if (route_failed)
        d_routes.forget(*entry->message.destination);
    // A flood that nobody repeats may still have reached every node there is.
    Report report{ .failure = hopeless ? result.failure : std::nullopt };
    if (!hopeless && entry->packet.is_routed())
        report.repeated = result.confirmed;
    finish(entry, report, now);
}

void Outbox::handle_timeout(Position entry, Time now)
{
    if (entry->is_roll_call) {
        finish(entry, {}, now);
        return;
    }
    if (!entry->message.destination) {
        entry->lets_others_pass = true;
        entry->deadline = never;
        return;
    }
    d_routes.forget(*entry->message.destination);
    if (entry->is_route_retry || d_queue.full()) {
        const Reason silence = entry->message.ping ? Reason::no_reply : Reason::no_ack;
        fail(entry, entry->is_route_retry ? silence : Reason::queue_full, now);
        return;
    }
    ++d_counters.route_retries;
    entry->is_route_retry = true;
    // Counter, payload and MIC stay, so the destination delivers the message at most once. But
    // for the same reason it would not answer the same ping again.
    if (entry->message.ping)
        start(entry, now);
    else
        enqueue(entry, entry->draft.flood, now);
}

void Outbox::succeed(Position entry, Report report, Time now)
{
    if (report.acknowledged)
        ++d_counters.acknowledged;
    d_contacts.pin(entry->message.callsign, *entry->message.destination);
    d_queue.cancel(entry->id);
    finish(entry, std::move(report), now);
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
        d_reports.push_back(std::move(report));
    d_entries.erase(entry);
}

} // namespace gr::hamnet70::mesh
