// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/client.h"

#include "link/arq/go_back_n.h"
#include "link/arq/selective_repeat.h"
#include "link/wire/fields.h"

#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_early_packets = 64;
constexpr Duration max_early_age = seconds(5);
constexpr unsigned max_disconnect_repeats = 8;

/// An idle client with a new packet waits this long for its poll before it sends a reminder.
constexpr Duration patience_with_news = seconds(0.5);
constexpr double quick_latency_s = 0.025;

constexpr unsigned turns_before_unheard = 5;
constexpr Duration time_before_unheard = seconds(6);
/// Several times the gap between an idle client's polls.
constexpr Duration twin_deference = seconds(4);

/// Longer than the gaps inside a digipeater's exchange with a client that we cannot hear.
constexpr Duration quiet_before_datagram = seconds(0.05);
constexpr Duration max_datagram_deferral = seconds(1);

std::string unheard_problem(Address digipeater)
{
    return fmt::format(
        "we hear {}, but it does not hear us: check the transmitter, its gain and the antenna",
        digipeater.to_string());
}

} // namespace

Client::Client(Config config)
    : Mac(std::move(config)),
      d_random(d_config.seed),
      d_neighbours(d_config),
      d_poll_watch(d_config)
{
}

void Client::on_frame(const Frame& frame, const Signal& signal, Time now)
{
    const bool from_peer = d_connection && frame.src == d_connection->peer();
    const bool for_us = frame.dst == d_config.call;
    if (from_peer)
        d_connection->hear(frame, signal, now);
    if (from_peer || frame.src == d_beacon.digipeater) {
        // The digipeater has gone on, and a late reply would only collide.
        d_reply = Reply::none;
        if (!for_us && d_medium.holds_burst(now))
            d_neighbours.came_too_late();
    }

    const auto management = frame.management();
    if (management == Management::beacon)
        on_beacon(frame, signal, now);
    else if (from_peer && !for_us)
        d_poll_watch.overheard(frame, now);
    else if (!for_us)
        return;
    else if (management == Management::connection_reset)
        on_reset(frame.src, now);
    else if (management == Management::connection_request || management == Management::disconnect)
        d_counters.add(Counter::dropped_bad_frame);
    else if (from_peer)
        on_connected_frame(frame, now);
    else if (!d_connection)
        on_unconnected_frame(frame, signal, now);
}

void Client::on_carrier(bool lost, Time now)
{
    if (lost)
        return;
    if (d_reply == Reply::connection_request || d_reply == Reply::reminder)
        d_reply = Reply::none;
    if (d_medium.holds_burst(now))
        d_neighbours.came_too_late();
}

void Client::on_beacon(const Frame& frame, const Signal& signal, Time now)
{
    const bool on_ladder = phy::is_ladder(signal.modcod);
    if (on_ladder && !d_config.uses_ladder())
        return;
    const bool tells_deaf_time = on_ladder && frame.payload.size() > 1;
    const Neighbours::Beacon beacon{ frame.src,
                                     { on_ladder ? sturdiest_modcod : phy::Modcod::qpsk,
                                       signal.esn0_db },
                                     decode_deaf_time(tells_deaf_time ? frame.payload[1] : 0) };
    d_neighbours.hear(beacon, now);
    if (d_connection && frame.src != d_connection->peer())
        return;
    if (d_connection) {
        d_poll_watch.beacon_heard(now);
        if (!d_connection->extended() && d_poll_watch.should_reconnect(now)) {
            disconnect("no longer polled");
        } else {
            if (wants_to_remind(now) && (!on_ladder || d_connection->on_ladder()) &&
                d_neighbours.may_remind(beacon, now)) {
                d_beacon = beacon;
                schedule(Reply::reminder, now, d_connection->peer_deaf_time());
            }
            return;
        }
    }
    // The twin that is on the air already keeps its connection.
    if (d_shutting_down || d_twins.seen_within(twin_deference, now) ||
        !d_neighbours.should_request(beacon, now))
        return;
    d_beacon = beacon;
    const Duration turnaround = d_medium.latency() + d_config.radio_latency + d_config.ptt_lead;
    schedule(Reply::connection_request, now + d_neighbours.spread(beacon, turnaround),
             beacon.deaf_time);
}

bool Client::wants_to_remind(Time now) const
{
    // A network of slow radios takes longer to come round, and has less room for reminders.
    const double slowness = std::clamp(to_seconds(d_medium.latency()) / quick_latency_s, 1.0, 2.0);
    const bool has_news = (d_connection->wants_turn() || has_datagrams()) &&
                          !d_last_turn_had_data && now - d_last_turn >= patience_with_news;
    return d_connection->extended() &&
           (has_news || d_poll_watch.should_remind(d_connection->wants_turn(), slowness));
}

void Client::on_reset(Address digipeater, Time now)
{
    d_last_disconnect.reset();
    if (d_connection && digipeater == d_connection->peer()) {
        disconnect("reset by the digipeater");
        d_neighbours.was_heard_by(digipeater);
    } else if (d_neighbours.was_asked(digipeater, std::nullopt, now)) {
        d_counters.add(Counter::requests_refused);
        if (d_neighbours.refused_by(digipeater, now))
            d_output.events.push_back({ digipeater, false, "refused" });
    }
}

void Client::on_unconnected_frame(const Frame& frame, const Signal& signal, Time now)
{
    if (frame.management() != Management::connection_parameters) {
        watch_for_twin(frame, now);
        if (d_last_disconnect && frame.tx_request && frame.src == d_last_disconnect->frame.dst)
            schedule(Reply::disconnect_again, now, {});
        return;
    }
    const auto parameters = parse_parameters(frame.payload);
    if (!parameters || frame.tx_sequence != 0)
        return d_counters.add(Counter::dropped_bad_frame);
    const auto offer = parameters->announcement.value_or(Announcement()).offer;
    if (d_neighbours.was_asked(
            frame.src, offer ? std::optional(offer->beacons_since_request) : std::nullopt, now))
        connect(frame, *parameters, signal, now);
}

void Client::watch_for_twin(const Frame& frame, Time now)
{
    // We say nothing, so if the digipeater echoes new turns, someone else speaks in our name.
    const auto over = over_in(frame);
    if (!over || !over->echo)
        return;
    const std::pair echo{ frame.connection_id(), *over->echo };
    const auto before = std::exchange(d_foreign_echo, echo);
    if (before && before->first == echo.first && before->second != echo.second)
        note_twin(now);
}

void Client::connect(const Frame& frame,
                     const Parameters& parameters,
                     const Signal& signal,
                     Time now)
{
    const auto& announcement = parameters.announcement;
    if (announcement && announcement->offer && d_config.uses_selective_repeat())
        d_connection = std::make_unique<SelectiveConnection>(
            d_config, frame.src, *announcement->offer, static_cast<uint8_t>(d_random() >> 8),
            d_counters, now);
    else
        d_connection = std::make_unique<GoBackNConnection>(
            d_config, frame.src, announcement.has_value(), d_counters, now);
    d_connection->hear(frame, signal, now);
    d_neighbours.accepted_by(frame.src);
    d_poll_watch.connected();
    d_counters.add(Counter::connections);
    d_interface = client_interface(parameters);
    d_output.interface_changed = true;
    d_output.events.push_back({ frame.src, true, join(d_interface.addresses) });

    for (EarlyPacket& early : std::exchange(d_early_packets, {}))
        send_packet(std::move(early.packet), now);
    if (d_shutting_down)
        d_connection->close(now);
    on_connected_frame(frame, now);
}

void Client::on_connected_frame(const Frame& frame, Time now)
{
    auto received = d_connection->receive(frame, now);
    d_packets_in_burst += received.packets.size();
    std::move(received.packets.begin(), received.packets.end(),
              std::back_inserter(d_output.packets));
    if (const auto fault = d_connection->fault()) {
        // Once may be a delayed request. More often, a twin's requests and ours take turns.
        if (frame.management() == Management::connection_parameters)
            note_twin(now);
        return disconnect(*fault);
    }
    if (!received.belongs)
        return;
    if (received.farewell)
        d_connection->close(now);
    if (d_connection->turns_without_proof() == 0)
        d_neighbours.was_heard_by(frame.src);
    else if (is_unheard(now))
        warn(unheard_problem(frame.src), now);
    // A digipeater's Empty Frame without a TX request only acknowledges.
    if (received.turn_in && (frame.tx_request || is_stream_frame(frame))) {
        d_poll_watch.polled(now);
        schedule(received.offer_only ? Reply::offered_turn : Reply::turn, now + *received.turn_in,
                 d_connection->peer_deaf_time());
    }
}

void Client::disconnect(std::string reason)
{
    d_output.events.push_back({ d_connection->peer(), false, std::move(reason) });
    d_connection.reset();
    d_reply = Reply::none;
    d_foreign_echo.reset();
    // The addresses stay, so that the host's sockets outlive a reconnection.
    d_interface = { .addresses = d_interface.addresses, .cut_off = true };
    d_output.interface_changed = true;
}

Time Client::timeout_at(Time now) const
{
    const Time usual = d_connection->last_proof() + d_config.timeout;
    const bool waits_in_line =
        d_connection->turns_without_proof() <= 1 && d_poll_watch.is_queueing(now);
    return waits_in_line ? std::max(usual, now + seconds(1)) : usual;
}

bool Client::is_unheard(Time now) const
{
    return d_connection->turns_without_proof() >= turns_before_unheard &&
           now - d_connection->last_proof() >= std::min(time_before_unheard, d_config.timeout / 2);
}

void Client::on_packet(Bytes packet, const IpHeader& header, Time now)
{
    if (d_connection) {
        d_connection->enqueue(std::move(packet), header, now);
    } else if (d_early_packets.size() < max_early_packets && packet.size() <= max_packet_bytes) {
        d_early_packets.push_back({ std::move(packet), now });
    } else {
        d_counters.add(Counter::dropped_disconnected);
    }
}

void Client::shut_down(Time now)
{
    d_shutting_down = true;
    if (d_connection)
        d_connection->close(now);
}

void Client::schedule(Reply reply, Time peer_ends, Duration peer_deaf_time)
{
    d_reply = reply;
    d_reply_at = peer_ends + std::max(d_config.reply_delay, peer_deaf_time - d_config.ptt_lead);
    const bool may_bring_answer = d_packets_in_burst == 1 || d_packets_in_burst == 2;
    d_answer_wait_until = may_bring_answer ? peer_ends + answer_wait : peer_ends;
}

Time Client::advance(Time now)
{
    if (d_connection && now >= timeout_at(now)) {
        const bool unheard = now - d_connection->last_heard() < d_config.timeout / 2;
        d_neighbours.was_not_heard_by(d_connection->peer());
        disconnect(unheard ? "timed out: it does not hear us" : "timed out");
    }
    for (; !d_early_packets.empty() && now - d_early_packets.front().since >= max_early_age;
         d_early_packets.pop_front())
        d_counters.add(Counter::dropped_disconnected);

    Time next = reply_when_due(now);
    if (d_connection)
        return std::min(next, timeout_at(now));
    if (d_reply == Reply::none)
        next = send_datagrams_unasked(now);
    return d_early_packets.empty() ? next
                                   : std::min(next, d_early_packets.front().since + max_early_age);
}

Time Client::reply_when_due(Time now)
{
    if (d_reply == Reply::none)
        return never;
    const bool nothing_to_say = d_reply == Reply::turn && !d_connection->wants_turn();
    const Time due = nothing_to_say ? std::max(d_reply_at, d_answer_wait_until) : d_reply_at;
    if (now < due)
        return due;
    // One burst at a time. The radio's report may only be late, or it may still hold our last
    // reply.
    if (!d_medium.holds_burst(now))
        send_reply(now);
    else if (now < due + 2 * jitter)
        return due + 2 * jitter;
    d_reply = Reply::none;
    return never;
}

void Client::send_reply(Time now)
{
    const Reply reply = std::exchange(d_reply, Reply::none);
    d_packets_in_burst = 0;
    if (reply == Reply::turn || reply == Reply::offered_turn) {
        d_last_turn = now;
        if (reply == Reply::turn || d_connection->wants_turn() || has_datagrams())
            take_turn(now);
    } else if (reply == Reply::disconnect_again) {
        transmit({ *d_last_disconnect }, now);
        if (--d_disconnects_left == 0)
            d_last_disconnect.reset();
    } else if (reply == Reply::reminder) {
        d_neighbours.reminded(d_beacon);
        transmit({ { d_connection->reminder(), d_beacon.signal.modcod } }, now);
    } else {
        if (const auto unanswering = d_neighbours.unanswering(now))
            warn(unheard_problem(*unanswering), now);
        d_neighbours.requested(d_beacon, now);
        d_last_disconnect.reset();
        transmit({ { management_frame(Management::connection_request, d_config.call,
                                      d_beacon.digipeater),
                     d_beacon.signal.modcod } },
                 now);
    }
}

void Client::take_turn(Time now)
{
    std::vector<Outgoing> frames = take_datagrams();
    // The digipeater's turnaround is unknown here, and taken to be like ours.
    const Duration turnarounds =
        2 * (d_medium.latency() + d_config.reply_delay + d_config.ptt_lead) + d_config.deafness() +
        d_connection->peer_deaf_time();
    auto sent = d_connection->take_turn(
        { .turnarounds = turnarounds, .frames_before = frames.size() }, now);
    std::move(sent.icmp_errors.begin(), sent.icmp_errors.end(),
              std::back_inserter(d_output.packets));
    std::move(sent.frames.begin(), sent.frames.end(), std::back_inserter(frames));
    d_last_turn_had_data = d_connection->wants_turn();
    if (d_connection->farewell_sent()) {
        d_last_disconnect = frames.back();
        d_disconnects_left = max_disconnect_repeats;
        disconnect(d_shutting_down ? "closed" : "closed by the digipeater");
    }
    transmit(std::move(frames), now);
}

Time Client::send_datagrams_unasked(Time now)
{
    if (!has_datagrams())
        return never;
    d_datagrams_due = std::min(d_datagrams_due, now + max_datagram_deferral);
    const Time quiet = std::min(d_medium.others_end() + quiet_before_datagram, d_datagrams_due);
    const Time start = std::max(quiet, d_medium.own_end() + quiet_before_datagram);
    if (now < start)
        return start;
    d_datagrams_due = never;
    transmit(take_datagrams(), now);
    return has_datagrams() ? d_medium.own_end() : never;
}

bool Client::finished(Time now) const
{
    return d_shutting_down && !d_connection && now >= d_medium.own_end();
}

size_t Client::queued_packets() const
{
    return d_early_packets.size() + (d_connection ? d_connection->queued_packets() : 0);
}

size_t Client::waiting_bytes(Address /*peer*/) const
{
    return d_connection ? d_connection->waiting_bytes() : 0;
}

Status Client::status(Time now) const
{
    const auto* const unconnected = d_neighbours.awaits_answer(now) ? "connecting" : "searching";
    Status status = own_status(d_shutting_down ? "closed" : unconnected, now);
    std::optional<Address> unhearing = d_connection ? std::nullopt : d_neighbours.unanswering(now);
    if (d_connection) {
        PeerStatus& peer = status.peers.emplace_back(d_connection->status(now));
        peer.addresses = d_interface.gateways;
        if (is_unheard(now)) {
            peer.state = "unheard";
            unhearing = peer.call;
        }
        status.state = peer.state;
    }
    if (unhearing)
        status.problems.push_back(unheard_problem(*unhearing));
    status.digipeaters = d_neighbours.status(
        d_connection && !unhearing ? std::optional(d_connection->peer()) : std::nullopt, now);
    return status;
}

} // namespace gr::hamnet70::link
