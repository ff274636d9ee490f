// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/digipeater.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

using Demand = PollSchedule::Demand;
using Outcome = BeaconSchedule::Outcome;

/// A client counts as recent for this long after a packet, and is polled at the shortest interval.
/// Then the interval grows by a twentieth of the time that passes.
constexpr Duration recent_time = seconds(3);
constexpr Duration min_poll_interval = seconds(0.005);
constexpr int back_off_divisor = 20;

/// However rarely a client is polled, it gets this many chances before it is given up.
constexpr unsigned misses_before_timeout = 8;
constexpr Duration handshake_timeout = seconds(5);

/// Another network, or interference, may delay a burst by this much.
constexpr Duration max_deferral = seconds(1);
/// A turn this long is part of a transfer, for which beacons make room.
constexpr Duration bulk_turn = seconds(0.03);

} // namespace

Time Digipeater::advance(Time now)
{
    if (d_exchange && now < exchange_deadline())
        return exchange_deadline();
    if (d_exchange && d_exchange->client) {
        d_peers.at(*d_exchange->client).connection.counters().add(Counter::reply_timeouts);
        end_turn(now);
    } else if (d_exchange) {
        end_window(d_exchange->garbled ? Outcome::collision : Outcome::silence, now);
    }
    const Time start = earliest_start(now);
    return now < start ? start : start_exchange(now);
}

Time Digipeater::exchange_deadline() const
{
    const Exchange& exchange = *d_exchange;
    const Time unanswered = d_medium.own_end() + exchange.allowance;
    const Time longest_reply = unanswered + sequence_modulus * d_config.longest_frame();
    const Time expected =
        exchange.replied || (exchange.garbled && !exchange.client) ? Time() : unanswered;
    return std::min(std::max({ expected, exchange.extended_until, d_medium.others_end() }),
                    longest_reply);
}

Time Digipeater::earliest_start(Time now)
{
    d_deferring_since = std::min(d_deferring_since, now);
    const Time clear =
        std::min(d_medium.others_end(), d_deferring_since + max_deferral) + d_config.reply_delay;
    return std::max({ clear, d_medium.free_to_send_at(), d_answer_wait_until });
}

Time Digipeater::start_exchange(Time now)
{
    d_deferring_since = never;
    Peer* const newcomer = find(std::exchange(d_newcomer, std::nullopt));
    Peer* const next = find(d_polls.next(now));
    const Time beacon_due = d_shutting_down ? never : d_beacons.due(load(now), next == nullptr);
    if (newcomer != nullptr) {
        start_turn(*newcomer, open_burst(), now);
    } else if (now >= beacon_due) {
        send_beacon(now);
    } else if (next != nullptr) {
        start_turn(*next, open_burst(), now);
    } else if (!d_resets.empty() || has_datagrams()) {
        send_unprompted(now);
    } else {
        return std::min(beacon_due, d_polls.next_due());
    }
    return d_exchange ? exchange_deadline() : std::max(d_medium.own_end(), now);
}

std::vector<Outgoing> Digipeater::open_burst()
{
    std::vector<Outgoing> frames = take_datagrams();
    for (const Address client : std::exchange(d_resets, {}))
        if (find(client) == nullptr)
            frames.push_back(
                { management_frame(Management::connection_reset, d_config.call, client) });
    return frames;
}

void Digipeater::send_unprompted(Time now)
{
    std::vector<Outgoing> frames = open_burst();
    if (frames.empty())
        return;
    // The last frame has a TX request, which a client takes as its turn.
    if (Peer* peer = find(frames.back().frame.dst))
        start_turn(*peer, std::move(frames), now);
    else
        transmit(std::move(frames), now);
}

void Digipeater::send_beacon(Time now)
{
    std::vector<Outgoing> frames = open_burst();
    frames.push_back({ management_frame(Management::beacon, d_config.call, Address::broadcast()) });
    d_counters.add(Counter::beacons_sent);
    constexpr size_t longest_request_bytes = 21;
    const Duration request =
        d_config.ramps() + d_config.airtime(longest_request_bytes, phy::Modcod::qpsk);
    d_exchange = { .start = now,
                   .airtime = transmit(std::move(frames), now),
                   .allowance = d_beacons.open_window(load(now), now) + request };
}

void Digipeater::start_turn(Peer& peer, std::vector<Outgoing> frames, Time now)
{
    const Duration turnarounds =
        peer.turnaround.mean().value_or(Duration()) + d_medium.latency() + d_config.reply_delay;
    auto turn = peer.connection.take_turn(
        { turnarounds, now < d_voice_until, max_burst_frames - frames.size() }, now);
    const bool sent_data =
        std::any_of(turn.frames.begin(), turn.frames.end(),
                    [](const Outgoing& sent) { return sent.frame.type == FrameType::data; });
    std::move(turn.frames.begin(), turn.frames.end(), std::back_inserter(frames));

    // Now and then a silent client gets the full wait, in case it has only become slower.
    const Duration longest = d_config.longest_turnaround();
    const Duration wait = peer.misses % 8 == 3 || (peer.may_have_slowed && peer.misses == 0)
                              ? longest
                              : peer.turnaround.bound(longest);
    // A long reply takes the client longer to prepare, and cutting into it would waste all of it.
    const int frames_awaited = now - peer.connection.last_data() < recent_time ? 2 : 1;
    d_exchange = { .client = peer.lease.call,
                   .start = now,
                   .airtime = transmit(std::move(frames), now),
                   .allowance = wait + d_config.ramps() + frames_awaited * d_config.longest_frame(),
                   .sent_data = sent_data };
    for (Bytes& error : turn.icmp_errors)
        return_to_sender(std::move(error), now);
}

void Digipeater::on_carrier(bool lost, Time now)
{
    if (!d_exchange || !lost || now < d_medium.own_end())
        return;
    if (d_exchange->client) {
        d_exchange->extended_until = now + d_config.longest_frame() + jitter;
    } else if (!d_exchange->garbled) {
        d_counters.add(Counter::collisions);
        d_beacons.note_turnaround(now - d_medium.own_end());
    }
    d_exchange->garbled = true;
}

void Digipeater::track_reply(Peer& peer, const Frame& frame, const Signal& signal, Time now)
{
    d_last_reply = now;
    if (!d_exchange || d_exchange->client != frame.src) {
        // A reminder, or a reply that came too late.
        peer.may_have_slowed |= peer.misses > 0;
        peer.misses = 0;
        wake(peer);
        if (d_exchange && !d_exchange->client && frame.ends_burst())
            end_window(Outcome::reminder, now);
        return;
    }
    Exchange& exchange = *d_exchange;
    if (!exchange.replied && !exchange.garbled) {
        // After a miss this may answer an earlier poll, and then it measures nothing (Karn's rule).
        const Duration sample = turnaround_of(frame, signal, now);
        peer.may_have_slowed = peer.misses > 0 && !peer.turnaround.is_usual(sample);
        if (peer.misses == 0) {
            peer.turnaround.add(sample);
            d_beacons.note_client(peer.turnaround, now);
        }
    }
    d_medium.answered();
    exchange.replied = true;
    exchange.data_frames_heard += frame.type == FrameType::data ? 1 : 0;
    // The next frame may be lost without a trace, and the one after it still arrive.
    exchange.extended_until = now + 2 * d_config.longest_frame() + jitter;
}

Duration Digipeater::turnaround_of(const Frame& frame, const Signal& signal, Time now) const
{
    const size_t bytes = frame_overhead(frame.src, frame.dst) + frame.payload.size();
    const Time start = now - d_config.airtime(bytes, signal.modcod) - d_config.ramps();
    return std::clamp(start - d_medium.own_end(), Duration(), d_config.longest_turnaround());
}

void Digipeater::end_window(Outcome outcome, Time now)
{
    d_exchange.reset();
    d_beacons.close_window(outcome, now);
}

void Digipeater::end_turn(Time now)
{
    const Exchange exchange = *std::exchange(d_exchange, std::nullopt);
    Peer& peer = d_peers.at(*exchange.client);
    const Duration airtime = std::max(now - exchange.start, exchange.airtime);
    const bool carried_data = exchange.sent_data || exchange.data_frames_heard > 0;
    d_polls.charge(*exchange.client, airtime, carried_data, now);
    d_beacons.note_turn(airtime);
    if (carried_data && airtime >= bulk_turn)
        d_last_bulk_turn = now;
    if (exchange.data_frames_heard == 1 || exchange.data_frames_heard == 2)
        d_answer_wait_until = peer.connection.wants_turn() ? now : now + answer_wait;

    peer.misses = exchange.replied ? 0 : peer.misses + 1;
    const bool brief = !peer.established || peer.connection.closing();
    const Duration timeout =
        brief ? std::min(handshake_timeout, d_config.timeout) : d_config.timeout;
    if (peer.misses >= misses_before_timeout && now - peer.connection.last_heard() >= timeout)
        remove(peer, "timed out");
    else
        reschedule(peer, exchange.data_frames_heard > 0 || exchange.garbled || !exchange.replied,
                   now);
}

void Digipeater::reschedule(Peer& peer, bool may_have_more, Time now)
{
    const Connection& connection = peer.connection;
    const Duration longest = d_config.digipeater.max_poll_interval;
    const Duration unused_for = now - connection.last_data();
    if (peer.silent()) {
        const Duration interval = std::min((now - connection.last_heard()) / 4, longest);
        d_polls.place(connection.peer(), Demand::idle, now + interval);
    } else if (may_have_more || connection.wants_turn()) {
        d_polls.place(connection.peer(), Demand::busy, now);
    } else if (unused_for < recent_time || connection.closing()) {
        d_polls.place(connection.peer(), Demand::recent, now + min_poll_interval);
    } else {
        const Duration interval = min_poll_interval + (unused_for - recent_time) / back_off_divisor;
        d_polls.place(connection.peer(), Demand::idle, now + std::min(interval, longest));
    }
}

void Digipeater::wake(Peer& peer)
{
    // A client whose turn is running is placed when that ends.
    if (!peer.silent() && !(d_exchange && d_exchange->client == peer.lease.call))
        d_polls.place(peer.lease.call, Demand::busy, {});
}

BeaconSchedule::Load Digipeater::load(Time now) const
{
    if (now - d_last_reply > 2 * d_config.digipeater.max_poll_interval || d_peers.empty())
        return BeaconSchedule::Load::no_clients;
    if (now < d_voice_until)
        return BeaconSchedule::Load::voice;
    return now - d_last_bulk_turn < seconds(1) ? BeaconSchedule::Load::busy
                                               : BeaconSchedule::Load::light;
}

} // namespace gr::hamnet70::link
