// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/inbox.h"

#include "mesh/wire/payload.h"

namespace gr::hamnet70::mesh {
namespace {

using Verdict = ReplayWindow::Verdict;

/// Broadcasts have no counter, so an identical one within this time counts as a copy.
constexpr Duration broadcast_memory = seconds(60);
constexpr Duration challenge_interval = seconds(60);

unsigned repeaters_crossed(const Packet& packet)
{
    if (const Bytes* trace = packet.options.find(OptionNumber::trace_route))
        return static_cast<unsigned>(trace->size() / router_hint_size);
    return packet.flood_hops ? packet.flood_hops->accumulated : 0;
}

} // namespace

Inbox::Inbox(const NodeConfig& config,
             Keyring& keyring,
             Routes& routes,
             Outbox& outbox,
             TransmitQueue& queue,
             Counters& counters)
    : d_mode(config.mode),
      d_callsign(config.callsign),
      d_timing(config.timing),
      d_random(~config.seed),
      d_keyring(keyring),
      d_routes(routes),
      d_outbox(outbox),
      d_queue(queue),
      d_counters(counters),
      d_seen_broadcasts(config.repeater.cache_size),
      d_recently_acknowledged(config.repeater.cache_size)
{
}

std::optional<Reason>
Inbox::accept(const Packet& packet, const Opened& opened, const Signal& signal, Time now)
{
    const Verdict verdict = check_replay(packet, opened, now);
    if (verdict == Verdict::out_of_window)
        return Reason::counter_out_of_window;
    const bool ack_due = packet.requests_ack() && verdict != Verdict::stale &&
                         !d_recently_acknowledged.contains(CacheKey::of(packet), now);
    if (verdict == Verdict::fresh || ack_due)
        learn_sender(packet, opened, signal, now);
    if (ack_due)
        acknowledge(packet, opened, now);
    if (verdict != Verdict::fresh)
        return Reason::replay;

    if (packet.has_destination()) {
        d_outbox.handle_ack_options(packet, *opened.sender, now);
        if (const auto data = argument_of(MacCommand::echo_request, opened.plaintext.payload)) {
            send_command(opened, command_payload(MacCommand::echo_response, *data), now);
            return std::nullopt;
        }
    }
    deliver(packet, opened, signal);
    return std::nullopt;
}

Verdict Inbox::check_replay(const Packet& packet, const Opened& opened, Time now)
{
    if (!packet.is_secured()) {
        const CacheKey key = CacheKey::of(packet);
        const bool seen = d_seen_broadcasts.contains(key, now);
        d_seen_broadcasts.insert(key, now, broadcast_memory);
        return seen ? Verdict::duplicate : Verdict::fresh;
    }

    const uint32_t counter = packet.security.frame_counter;
    if (!packet.has_destination()) {
        // The hint is there whether or not we know the sender.
        Bytes hint = opened.plaintext.source;
        hint.resize(node_hint_size);
        return d_multicast_streams[{ hint, opened.channel }].window.admit(counter, packet.trailer,
                                                                          now);
    }

    const Bytes sender(opened.sender->begin(), opened.sender->end());
    Stream& stream = d_unicast_streams[{ sender, opened.channel }];
    const auto echo = argument_of(MacCommand::echo_response, opened.plaintext.payload);
    if (echo && !stream.challenge.empty() && std::ranges::equal(*echo, stream.challenge)) {
        stream.window = {};
        stream.challenge.clear();
    }
    const Verdict verdict = stream.window.admit(counter, packet.trailer, now);
    if (verdict == Verdict::out_of_window)
        challenge(stream, opened, now);
    return verdict;
}

/// Only a live sender can echo a new nonce, so the counter of its answer is a safe baseline.
void Inbox::challenge(Stream& stream, const Opened& opened, Time now)
{
    if (now < stream.next_challenge)
        return;
    stream.next_challenge = now + challenge_interval;
    stream.challenge.clear();
    append_be(stream.challenge, d_random(), 8);
    send_command(opened, command_payload(MacCommand::echo_request, stream.challenge), now);
}

void Inbox::send_command(const Opened& request, Bytes payload, Time now)
{
    Message message{ .destination = request.sender,
                     .channel = request.channel,
                     .payload = std::move(payload),
                     .request_ack = false };
    if (const auto refusal = d_outbox.add(std::move(message), false, now).refusal())
        d_counters.count(*refusal);
}

void Inbox::learn_sender(const Packet& packet, const Opened& opened, const Signal& signal, Time now)
{
    if (!opened.sender || !d_keyring.learn(*opened.sender))
        return;
    // A source that is only claimed may offer a route, but not replace one.
    if (packet.has_destination() || !d_routes.knows(*opened.sender, now))
        d_routes.learn(*opened.sender, packet, signal, now);
}

void Inbox::acknowledge(const Packet& packet, const Opened& opened, Time now)
{
    if (d_queue.full()) {
        d_counters.count(Reason::queue_full);
        return;
    }
    Packet ack{ .type = PacketType::ack, .trailer = opened.plaintext.ack_trailer };
    if (d_mode == Mode::licensed)
        ack.options.add(OptionNumber::operator_callsign, d_callsign);

    // A neighbour that has to try again may be one that we hear but that cannot hear us.
    Route route = d_routes.choose(*opened.sender, ack, now);
    if (packet.options.contains(OptionNumber::route_retry) && route.repeaters() == 0)
        route.flood_hops = std::min(d_routes.full_flood().flood_hops, 2U);
    route.apply_to(ack, packet.options.contains(OptionNumber::trace_route));

    // A copy overheard before the end of its route is answered only if the routed one fails.
    const auto hops_to_come =
        static_cast<unsigned>(packet.remaining_route().size() / router_hint_size);
    if (hops_to_come == 0) {
        // Repeaters would drop a repeat of the ack for as long as they remember it.
        const Duration pause =
            ack.is_routed() ? d_timing.ack_lifetime() : d_timing.confirm_timeout();
        d_recently_acknowledged.insert(CacheKey::of(packet), now, pause);
    }
    ++d_counters.acks_sent;
    d_queue.push_ack(std::move(ack), d_timing.frames(2.0 * hops_to_come), now);
}

void Inbox::deliver(const Packet& packet, const Opened& opened, const Signal& signal)
{
    const Bytes* callsign = packet.options.find(OptionNumber::operator_callsign);
    ++d_counters.delivered;
    d_deliveries.push_back({
        .type = packet.type,
        .source = opened.sender ? Bytes(opened.sender->begin(), opened.sender->end())
                                : opened.plaintext.source,
        .callsign = callsign != nullptr ? *callsign : Bytes{},
        .channel = opened.channel,
        .payload = opened.plaintext.payload,
        .repeaters = repeaters_crossed(packet),
        .signal = signal,
    });
}

} // namespace gr::hamnet70::mesh
