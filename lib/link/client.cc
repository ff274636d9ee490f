// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/client.h"

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_early_packets = 64;
constexpr Duration max_early_age = seconds(5);
constexpr size_t max_other_stations = 4096;

// How long to be passed over before acting. A reminder is harmless; connecting afresh is not.
constexpr Duration patience_while_busy = seconds(0.9);
constexpr Duration patience_while_idle = seconds(2.9);
constexpr Duration patience_before_reconnecting = seconds(4.9);
/// An idle client with a new packet waits this long for its poll before it sends a reminder.
constexpr Duration patience_with_news = seconds(0.5);

/// Longer than the gaps inside a digipeater's exchange with a client that we cannot hear.
constexpr Duration quiet_before_datagram = seconds(0.05);
constexpr Duration max_datagram_deferral = seconds(1);

} // namespace

Client::Client(Config config)
    : Mac(std::move(config)), d_contention(d_config.seed ^ d_config.call.value())
{
}

void Client::on_frame(const Frame& frame, const Signal& signal, Time now)
{
    if (d_connection && frame.src == d_connection->peer())
        d_connection->hear(frame, signal, now);
    if (frame.src == d_digipeater) {
        // The digipeater has gone on, and a late reply would only collide.
        d_reply = Reply::none;
        if (frame.dst != d_config.call && d_medium.holds_burst(now))
            d_contention.came_too_late();
    }

    if (frame.management() == Management::beacon)
        on_beacon(frame.src, now);
    else if (frame.src == d_digipeater && frame.dst == d_config.call)
        on_own_frame(frame, signal, now);
    else if (frame.src == d_digipeater)
        on_other_frame(frame);
}

void Client::on_carrier(bool lost, Time now)
{
    if (lost)
        return;
    if (d_reply == Reply::connection_request || d_reply == Reply::reminder)
        d_reply = Reply::none;
    if (d_medium.holds_burst(now))
        d_contention.came_too_late();
}

void Client::on_beacon(Address digipeater, Time now)
{
    if (d_connection && digipeater != d_connection->peer())
        return;
    if (d_connection) {
        const bool forgotten = seems_forgotten(now);
        const bool has_news = (d_connection->wants_turn() || has_datagrams()) &&
                              !d_last_turn_had_data && now - d_last_turn >= patience_with_news;
        if (d_connection->extended() && (forgotten || has_news) && d_contention.may_answer(now))
            schedule(Reply::reminder, now);
        if (d_connection->extended() || !forgotten)
            return;
        disconnect("no longer polled");
    }
    if (!d_shutting_down && d_config.only_digipeater.value_or(digipeater) == digipeater &&
        d_contention.may_answer(now)) {
        d_digipeater = digipeater;
        schedule(Reply::connection_request, now);
    }
}

bool Client::seems_forgotten(Time now)
{
    if (!d_passed_over_since)
        d_passed_over_since = now;
    const Duration before_reminder =
        d_connection->wants_turn() ? patience_while_busy : patience_while_idle;
    const Duration patience =
        d_connection->extended() ? before_reminder : patience_before_reconnecting;
    const double slowness = std::max(1.0, phy::default_symbol_rate_hz / d_config.symbol_rate_hz);
    return now - *d_passed_over_since >= patience * slowness;
}

void Client::on_other_frame(const Frame& frame)
{
    // A digipeater that is working through a long list of clients has not forgotten us. One that
    // is taking on new clients may well have restarted.
    if (frame.type == FrameType::connectionless ||
        d_served_since_our_turn.size() >= max_other_stations)
        return;
    if (d_served_since_our_turn.insert(frame.dst).second && frame.type != FrameType::management)
        d_passed_over_since.reset();
}

void Client::on_own_frame(const Frame& frame, const Signal& signal, Time now)
{
    const auto management = frame.management();
    if (management == Management::connection_reset)
        on_reset(now);
    else if (management == Management::connection_request || management == Management::disconnect)
        d_counters.add(Counter::dropped_bad_frame);
    else if (d_connection)
        on_connected_frame(frame, now);
    else if (management == Management::connection_parameters && d_requesting)
        connect(frame, signal, now);
    else if (d_last_disconnect && frame.tx_request)
        schedule(Reply::disconnect_again, now);
}

void Client::on_reset(Time now)
{
    d_last_disconnect.reset();
    if (d_connection) {
        disconnect("reset by the digipeater");
        d_contention.succeeded();
    } else if (std::exchange(d_requesting, false)) {
        d_contention.refused(now);
        d_counters.add(Counter::requests_refused);
        if (!std::exchange(d_refused, true))
            d_output.events.push_back({ *d_digipeater, false, "refused" });
    }
}

void Client::connect(const Frame& frame, const Signal& signal, Time now)
{
    const auto parameters = parse_parameters(frame.payload);
    if (!parameters || frame.tx_sequence != 0) {
        d_counters.add(Counter::dropped_bad_frame);
        return;
    }
    d_requesting = d_refused = false;
    d_connection.emplace(d_config, frame.src, parameters->announcement.has_value(), d_counters,
                         now);
    d_connection->hear(frame, signal, now);
    d_counters.add(Counter::connections);
    d_interface = client_interface(*parameters);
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
    d_contention.succeeded();
    d_served_since_our_turn.clear();
    d_passed_over_since.reset();

    auto received = d_connection->receive(frame, now);
    if (received.packet) {
        d_output.packets.push_back(std::move(*received.packet));
        d_packets_in_burst++;
    }
    if (received.accepted && frame.management() == Management::disconnect_request)
        d_connection->close(now);
    if (d_connection->out_of_step())
        disconnect("sequence numbers out of step");
    else if (frame.tx_request)
        schedule(Reply::turn, now);
}

void Client::disconnect(std::string reason)
{
    d_output.events.push_back({ d_connection->peer(), false, std::move(reason) });
    d_connection.reset();
    d_reply = Reply::none;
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

void Client::schedule(Reply reply, Time now)
{
    d_reply = reply;
    d_reply_at = now + d_config.reply_delay;
    const size_t packets = std::exchange(d_packets_in_burst, 0);
    d_answer_wait_until = packets == 1 || packets == 2 ? now + answer_wait : now;
}

Time Client::advance(Time now)
{
    if (d_connection && now - d_connection->last_heard() >= d_config.timeout)
        disconnect("timed out");
    for (; !d_early_packets.empty() && now - d_early_packets.front().since >= max_early_age;
         d_early_packets.pop_front())
        d_counters.add(Counter::dropped_disconnected);

    Time next = reply_when_due(now);
    if (d_connection)
        return std::min(next, d_connection->last_heard() + d_config.timeout);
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

    if (reply == Reply::turn) {
        take_turn(now);
    } else if (reply == Reply::disconnect_again) {
        transmit({ { *d_last_disconnect } }, now);
    } else if (reply == Reply::reminder) {
        d_contention.answered();
        transmit({ { d_connection->empty_frame() } }, now);
    } else {
        d_contention.answered();
        d_requesting = true;
        d_last_disconnect.reset();
        transmit(
            { { management_frame(Management::connection_request, d_config.call, *d_digipeater) } },
            now);
    }
}

void Client::take_turn(Time now)
{
    std::vector<Outgoing> frames = take_datagrams();
    // The digipeater's turnaround is unknown here, and taken to be like ours.
    const Duration turnarounds = 2 * (d_medium.latency() + d_config.reply_delay);
    auto turn = d_connection->take_turn(
        { .turnarounds = turnarounds, .max_frames = max_burst_frames - frames.size() }, now);
    std::move(turn.icmp_errors.begin(), turn.icmp_errors.end(),
              std::back_inserter(d_output.packets));
    std::move(turn.frames.begin(), turn.frames.end(), std::back_inserter(frames));
    d_last_turn = now;
    d_last_turn_had_data = d_connection->wants_turn();
    if (d_connection->farewell_sent()) {
        d_last_disconnect = frames.back().frame;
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

Status Client::status(Time now) const
{
    Status status{ Role::client, d_config.call, d_requesting ? "connecting" : "searching",
                   d_interface.addresses };
    if (d_connection) {
        status.peers.push_back(d_connection->status(now));
        status.peers[0].addresses = d_interface.gateways;
        status.state = status.peers[0].state;
    } else if (d_shutting_down) {
        status.state = "closed";
    }
    status.counters = d_counters.by_name();
    return status;
}

} // namespace gr::hamnet70::link
