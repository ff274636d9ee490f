// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/client.h"

#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_early_packets = 64;
constexpr Duration max_early_age = seconds(5);
constexpr unsigned max_disconnect_repeats = 8;
/// A digipeater that has missed our Disconnect polls again after a turn or two of the others.
constexpr Duration parting_patience = seconds(1.5);

constexpr unsigned turns_before_unheard = 5;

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
      d_poll_watch(d_config),
      d_roaming(d_config),
      d_follower(d_config.symbol_rate_hz)
{
}

void Client::expand_addresses(Frame& frame) const
{
    if (d_connection && frame.src == d_connection->peer() &&
        frame.dst == d_connection->short_address())
        frame.dst = d_config.call;
}

void Client::on_frame(const Frame& frame, const Signal& signal, Time now)
{
    const auto management = frame.management();
    const bool for_us = frame.dst == d_config.call;
    const auto slots = slots_announced_before(frame);
    if (for_us && management == Management::connection_parameters &&
        on_parameters(frame, signal, now))
        return;
    if (for_us && !check_seal(frame, now))
        return;
    note_sender(frame, signal, now);

    const bool from_peer = d_connection && frame.src == d_connection->peer();
    if (management == Management::beacon)
        on_beacon(frame, signal, slots, now);
    else if (from_peer && !for_us)
        overhear(frame, now);
    else if (!for_us)
        return;
    else if (management == Management::connection_reset)
        on_reset(frame.src, now);
    else if (management == Management::connection_request || management == Management::disconnect)
        d_counters.add(Counter::dropped_bad_frame);
    else if (from_peer)
        on_connected_frame(frame, now);
    else
        on_stranger(frame, now);
}

std::optional<Slots> Client::slots_announced_before(const Frame& frame)
{
    const auto before = std::exchange(d_announced, std::nullopt);
    if (const auto slots = parse_slots(frame.payload);
        slots && frame.dst == frame.src && d_config.extensions)
        d_announced = { frame.src, *slots };
    return before && before->first == frame.src ? std::optional(before->second) : std::nullopt;
}

bool Client::check_seal(const Frame& frame, Time now)
{
    if (d_candidate && !frame.seal.empty() && frame.src == d_candidate->connection->peer() &&
        d_candidate->connection->is_authentic(frame)) {
        const Parameters parameters = *parse_parameters(d_candidate->parameters);
        connect(std::move(d_candidate->connection), parameters, now);
        return true;
    }
    if (!d_connection || frame.src != d_connection->peer() || d_connection->is_authentic(frame))
        return true;
    // A digipeater that has restarted cannot seal its reset. A new handshake will show.
    if (frame.management() == Management::connection_reset) {
        d_told_of_reset = true;
        on_refusal(frame.src, now);
    }
    return false;
}

void Client::note_sender(const Frame& frame, const Signal& signal, Time now)
{
    const bool from_peer = d_connection && frame.src == d_connection->peer();
    if (from_peer) {
        d_connection->hear(frame, signal, now);
        d_roaming.peer_heard();
    }
    // In a round, the frames for others follow ours.
    const bool awaits_slot = d_reply == Reply::turn && d_slot && frame.dst.is_temporary();
    if ((from_peer || frame.src == d_beacon.digipeater) && !awaits_slot) {
        // The digipeater has gone on, and a late reply would only collide.
        d_reply = Reply::none;
        if (frame.dst != d_config.call && d_medium.holds_burst(now))
            d_neighbours.came_too_late();
    }
    const bool may_become_peer = !d_connection && frame.management() == Management::beacon &&
                                 frame.src == d_config.only_digipeater.value_or(frame.src);
    if (signal.offset_hz && (from_peer || may_become_peer))
        d_follower.hear(frame.src, *signal.offset_hz, now);
}

void Client::overhear(const Frame& frame, Time now)
{
    d_poll_watch.overheard(frame, now);
    if (frame.management() != Management::connection_parameters || !connected())
        return;
    const auto theirs = parse_parameters(frame.payload).value_or(Parameters()).address;
    const auto is_theirs = [&](const IpPrefix& ours) {
        return theirs[ours.address.family()] == ours.address;
    };
    if (std::ranges::none_of(d_interface.addresses, is_theirs))
        return;
    if (d_connection->sealed())
        d_told_of_reset = true;
    else
        disconnect("it has given our address to " + frame.dst.to_string());
}

void Client::on_carrier(bool lost, Time now)
{
    if (lost)
        return;
    if ((d_reply == Reply::connection_request || d_reply == Reply::reminder) && !d_beacon.slots)
        d_reply = Reply::none;
    if (d_medium.holds_burst(now))
        d_neighbours.came_too_late();
}

void Client::on_reconfigured(Time now)
{
    d_candidate.reset();
    if (!d_connection)
        return;
    const Address peer = d_connection->peer();
    const auto& trusted = d_config.digipeater_keys;
    if (d_config.only_digipeater.value_or(peer) != peer ||
        (d_connection->sealed() && d_key_in_use != d_config.secret_key) ||
        (!trusted.empty() && std::ranges::find(trusted, d_digipeater_key) == trusted.end()))
        d_connection->close(now);
}

void Client::on_reset(Address digipeater, Time now)
{
    if (d_parting && digipeater == d_parting->disconnect.frame.dst)
        d_parting.reset();
    if (d_connection && digipeater == d_connection->peer()) {
        disconnect("reset by the digipeater");
        d_neighbours.was_heard_by(digipeater);
    } else {
        on_refusal(digipeater, now);
    }
}

void Client::on_stranger(const Frame& frame, Time now)
{
    if (!d_connection)
        watch_for_twin(frame, now);
    if (d_parting && frame.tx_request && frame.src == d_parting->disconnect.frame.dst &&
        frame.management() != Management::connection_parameters && d_reply == Reply::none)
        schedule(Reply::disconnect_again, now, {});
}

void Client::watch_for_twin(const Frame& frame, Time now)
{
    // We say nothing, so if the digipeater echoes new turns, someone else speaks in our name.
    const auto over = over_in(frame);
    if (!over || !over->echo || now - d_last_turn < longest_lag)
        return;
    const std::pair echo{ frame.connection_id(), *over->echo };
    const auto before = std::exchange(d_foreign_echo, echo);
    if (before && before->first == echo.first && before->second != echo.second)
        note_twin(now);
}

void Client::part(const Outgoing& disconnect, Time now)
{
    d_parting = { disconnect, max_disconnect_repeats, now + parting_patience };
}

void Client::on_connected_frame(const Frame& frame, Time now)
{
    auto received = d_connection->receive(frame, now);
    d_packets_in_burst += received.packets.size();
    std::move(received.packets.begin(), received.packets.end(),
              std::back_inserter(d_output.packets));
    if (const auto fault = d_connection->fault())
        return disconnect(*fault);
    if (!received.belongs)
        return;
    if (d_promised_interface && frame.type != FrameType::connectionless &&
        frame.management() != Management::connection_parameters)
        take_interface();
    if (received.turn_in)
        d_told_of_reset = false;
    if (received.farewell)
        d_connection->close(now);
    if (d_connection->turns_without_proof() == 0)
        d_neighbours.was_heard_by(frame.src);
    else if (is_unheard(now))
        d_warnings.add(unheard_problem(frame.src), now);
    // A digipeater's Empty Frame without a TX request only acknowledges.
    if (received.turn_in && (frame.tx_request || is_stream_frame(frame))) {
        d_poll_watch.polled(now);
        const Duration delay = d_config.symbol_time(received.slot.value_or(Slot()).delay_symbols);
        schedule(received.offer_only ? Reply::offered_turn : Reply::turn,
                 now + *received.turn_in + delay, d_connection->peer_deaf_time());
        d_slot = received.slot;
    }
}

void Client::disconnect(std::string reason)
{
    d_output.events.push_back({ d_connection->peer(), false, std::move(reason) });
    d_connection.reset();
    d_reply = Reply::none;
    d_foreign_echo.reset();
    d_promised_interface.reset();
    d_told_of_reset = false;
    // The addresses stay, so that the host's sockets outlive a reconnection.
    d_interface = { .addresses = d_interface.addresses,
                    .cut_off = true,
                    .link_local = d_interface.link_local };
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
           now - d_connection->last_proof() >=
               std::min(timer::unheard.length, d_config.timeout / 2);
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
    d_reply_at = peer_ends + std::max(d_config.reply_delay,
                                      d_config.deaf_time_of(peer_deaf_time) - d_config.ptt_lead);
    const bool may_bring_answer = d_packets_in_burst == 1 || d_packets_in_burst == 2;
    d_answer_wait_until = may_bring_answer ? peer_ends + answer_wait : peer_ends;
}

Time Client::advance(Time now)
{
    if (d_connection && now >= timeout_at(now)) {
        const bool unheard =
            d_connection->timers().since(Moment::heard, now) < d_config.timeout / 2;
        d_neighbours.was_not_heard_by(d_connection->peer());
        disconnect(unheard ? "timed out: it does not hear us" : "timed out");
    }
    for (; !d_early_packets.empty() && now - d_early_packets.front().since >= max_early_age;
         d_early_packets.pop_front())
        d_counters.add(Counter::dropped_disconnected);

    Time next = reply_when_due(now);
    if (!d_connection && d_reply == Reply::none)
        next = send_datagrams_unasked(now);
    next = std::min(next, steer_radio(now));
    if (d_parting && now < d_parting->stay_until)
        next = std::min(next, d_parting->stay_until);
    if (d_connection)
        return std::min(next, timeout_at(now));
    return d_early_packets.empty() ? next
                                   : std::min(next, d_early_packets.front().since + max_early_age);
}

Time Client::steer_radio(Time now)
{
    d_radio_orders.backoff_db =
        d_connection && !d_needs_full_power ? d_connection->backoff_db() : 0;
    if (!d_config.controls_radio || !d_config.follow_frequency)
        return never;
    const Time next = d_connection ? never : d_follower.search(now);
    d_radio_orders.shift_hz = d_follower.shift_hz();
    return next;
}

Time Client::reply_when_due(Time now)
{
    if (d_reply == Reply::none)
        return never;
    const bool nothing_to_say = d_reply == Reply::turn && !d_slot && !d_connection->wants_turn();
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
    d_follower.correct(now);
    d_needs_full_power = reply != Reply::turn && reply != Reply::offered_turn;
    if (reply == Reply::turn || reply == Reply::offered_turn) {
        d_last_turn = now;
        if (reply == Reply::turn || d_connection->wants_turn() || has_datagrams())
            take_turn(now);
    } else if (reply == Reply::disconnect_again) {
        if (!d_parting)
            return;
        transmit({ d_parting->disconnect }, now);
        d_parting->stay_until = now + parting_patience;
        if (--d_parting->repeats_left == 0)
            d_parting.reset();
    } else if (reply == Reply::key_answer) {
        if (d_candidate)
            transmit({ d_candidate->answer }, now);
    } else if (reply == Reply::reminder) {
        d_neighbours.reminded(d_beacon);
        transmit({ { d_connection->reminder(now), d_beacon.signal.modcod } }, now);
    } else {
        if (const auto unanswering = d_neighbours.unanswering(now))
            d_warnings.add(unheard_problem(*unanswering), now);
        d_neighbours.requested(d_beacon, now);
        d_parting.reset();
        transmit({ { management_frame(Management::connection_request, d_config.call,
                                      d_beacon.digipeater),
                     d_beacon.signal.modcod } },
                 now);
    }
}

void Client::take_turn(Time now)
{
    std::vector<Outgoing> frames = d_slot ? std::vector<Outgoing>() : take_datagrams();
    // The digipeater's turnaround is unknown here, and taken to be like ours.
    const Duration turnarounds =
        2 * (d_medium.latency() + d_config.reply_delay + d_config.ptt_lead) + d_config.deafness() +
        d_connection->peer_deaf_time();
    auto sent = d_connection->take_turn({ .turnarounds = turnarounds,
                                          .frames_before = frames.size(),
                                          .more_outside = has_datagrams(),
                                          .slot = d_slot },
                                        now);
    std::move(sent.icmp_errors.begin(), sent.icmp_errors.end(),
              std::back_inserter(d_output.packets));
    std::move(sent.frames.begin(), sent.frames.end(), std::back_inserter(frames));
    d_last_turn_had_data = d_connection->wants_turn();
    if (d_connection->farewell_sent()) {
        part(frames.back(), now);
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
    d_follower.return_home(now);
    transmit(take_datagrams(), now);
    return has_datagrams() ? d_medium.own_end() : never;
}

bool Client::finished(Time now) const
{
    return d_shutting_down && !d_connection && now >= d_medium.own_end() &&
           (!d_parting || now >= d_parting->stay_until);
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
        if (d_promised_interface)
            peer.state = "connecting";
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
