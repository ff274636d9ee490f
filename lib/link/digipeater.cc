// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/digipeater.h"

#include "link/wire/fields.h"

#include <algorithm>
#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

using Kind = Exchange::Kind;
using Outcome = BeaconSchedule::Outcome;

/// Another network, or interference, may delay a burst by this much.
constexpr Duration max_deferral = seconds(1);

std::string twins_problem(Address client)
{
    return fmt::format(
        "two stations use the callsign {}: one asks to connect while the other is connected",
        client.to_string());
}

} // namespace

Digipeater::Digipeater(Config config, const std::vector<Lease>& saved_leases)
    : Mac(std::move(config)),
      d_router(d_config.digipeater, saved_leases),
      d_forwarder(d_config.digipeater, d_router),
      d_admission(d_config, d_router, d_counters),
      d_scheduler(d_config)
{
    d_output.interface_changed = true;
}

void Digipeater::on_frame(const Frame& frame, const Signal& signal, Time now)
{
    const auto management = frame.management();
    const bool for_us = frame.dst == d_config.call;
    if (for_us && management == Management::connection_request)
        return on_request(frame, signal, now);
    if (management && management != Management::disconnect)
        return; // another digipeater's

    Member* member = find(frame.src);
    if (member == nullptr && for_us) {
        on_stranger(frame, signal, now);
    } else if (member != nullptr && for_us) {
        on_member(*member, frame, signal, now);
    } else if (member != nullptr && frame.type == FrameType::connectionless) {
        // Part of its turn, but no sign that it is still ours.
        member->connection().hear(frame, signal, now);
        if (d_exchange && d_exchange->is_turn_of(frame.src))
            d_exchange->prolong(signal, now);
    }
}

void Digipeater::on_request(const Frame& frame, const Signal& signal, Time now)
{
    Request request{ frame.src, signal };
    const bool in_window = d_exchange && d_exchange->kind() == Kind::window;
    if (in_window) {
        d_medium.answered();
        request.turnaround = d_exchange->turnaround_of(frame, signal, now);
    }
    Member* member = find(frame.src);
    if (member != nullptr)
        member->doubt(request);
    bool refused = false;
    if (member != nullptr && !member->successor()) {
        wake(*member);
        d_next_in_line = frame.src;
    } else {
        refused = !admit(request, now);
    }
    note_answer(refused ? Outcome::refusal : Outcome::request, request.turnaround, now);
}

bool Digipeater::admit(const Request& request, Time now)
{
    if (Member* old = find(request.client))
        remove(*old, "connecting afresh");
    if (!d_admission.request(request, d_members.size(), now))
        return false;
    // A request at any other time waits for the budget, or a flood of them would take the channel.
    if (request.turnaround)
        d_next_in_line = request.client;
    return true;
}

void Digipeater::on_stranger(const Frame& frame, const Signal& signal, Time now)
{
    if (d_admission.is_pending(frame.src)) {
        auto newcomer = d_admission.answer(frame, now);
        if (!newcomer)
            return;
        Member& member = d_members.emplace(frame.src, std::move(*newcomer)).first->second;
        d_counters.add(Counter::connections);
        d_output.events.push_back({ frame.src, true, join(addresses_of(member.lease())) });
        d_output.leases_changed |= d_router.leases().take_changed();
        const Duration turnaround =
            d_exchange ? d_exchange->turnaround_of(frame, signal, now) : Duration();
        d_scheduler.note_admission(phy::is_ladder(signal.modcod), turnaround, now);
        d_scheduler.wake(frame.src);
        on_member(member, frame, signal, now);
    } else if (frame.type == FrameType::data || frame.type == FrameType::empty) {
        d_admission.reset(frame.src, signal.modcod);
        note_answer(Outcome::reminder, std::nullopt, now);
        d_scheduler.expect_request(phy::is_ladder(signal.modcod));
    }
}

void Digipeater::on_member(Member& member, const Frame& frame, const Signal& signal, Time now)
{
    Connection& connection = member.connection();
    connection.hear(frame, signal, now);
    auto received = connection.receive(frame, now);
    if (!received.belongs)
        return;
    d_scheduler.note_reply(now);
    d_scheduler.note_voice(connection.voice_until());
    d_client_hears_at = now + received.turn_in.value_or(Duration()) + member.deaf_time();
    if (member.clear_doubt(now)) {
        d_counters.add(Counter::requests_out_of_place);
        if (member.has_twin(now))
            warn(twins_problem(member.call()), now);
    }

    if (d_exchange && d_exchange->is_turn_of(frame.src)) {
        if (!d_exchange->heard_anything() &&
            member.note_reply_start(d_exchange->turnaround_of(frame, signal, now)))
            d_scheduler.note_turnaround(member.turnaround(), now);
        d_medium.answered();
        d_exchange->frame_heard(frame, signal, received.turn_in, now);
    } else {
        member.note_frame_out_of_turn();
        wake(member);
        if (frame.ends_burst())
            note_answer(Outcome::request, std::nullopt, now);
    }

    for (Bytes& packet : received.packets)
        forward(d_forwarder.from_client(frame.src, std::move(packet), connection.counters(), now),
                now);
    if (received.farewell) {
        remove(member, "closed");
    } else if (const auto fault = connection.fault()) {
        d_admission.reset(frame.src, signal.modcod);
        remove(member, *fault);
    }
}

void Digipeater::on_carrier(bool lost, Time now)
{
    if (d_exchange && lost)
        d_exchange->packet_lost(now);
}

void Digipeater::on_packet(Bytes packet, const IpHeader& /*header*/, Time now)
{
    forward(d_forwarder.from_host(std::move(packet), d_counters, now), now);
}

void Digipeater::forward(Forwarder::Deliveries deliveries, Time now)
{
    for (auto& [client, packet] : deliveries) {
        if (!client) {
            d_output.packets.push_back(std::move(packet));
            continue;
        }
        Member& member = d_members.at(*client);
        const IpHeader header = *parse_ip_header(packet);
        member.connection().enqueue(std::move(packet), header, now);
        d_scheduler.note_voice(member.connection().voice_until());
        d_answer_wait_until = now;
        wake(member);
    }
}

Member* Digipeater::find(Address client)
{
    const auto found = d_members.find(client);
    return found == d_members.end() ? nullptr : &found->second;
}

void Digipeater::remove(Member& member, std::string reason)
{
    const Address client = member.call();
    d_output.events.push_back({ client, false, std::move(reason) });
    if (d_exchange && d_exchange->is_turn_of(client))
        d_exchange.reset();
    d_scheduler.remove(client);
    d_router.detach(member.lease());
    d_members.erase(client);
}

void Digipeater::wake(Member& member)
{
    // A client whose turn is running is placed when that ends.
    if (!member.silent() && !(d_exchange && d_exchange->is_turn_of(member.call())))
        d_scheduler.wake(member.call());
}

Time Digipeater::advance(Time now)
{
    if (d_exchange && now < d_exchange->deadline())
        return d_exchange->deadline();
    if (d_exchange)
        end_exchange(now);

    d_deferring_since = std::min(d_deferring_since, now);
    const Time clear = std::min(d_medium.others_end(), d_deferring_since + max_deferral);
    const Time start =
        std::max({ clear + d_config.reply_delay, d_client_hears_at - d_config.ptt_lead,
                   d_medium.free_to_send_at(), d_answer_wait_until });
    if (now < start)
        return start;
    d_deferring_since = never;
    return start_exchange(now);
}

Time Digipeater::start_exchange(Time now)
{
    using Next = Scheduler::Next;
    const Address first = std::exchange(d_next_in_line, std::nullopt).value_or(Address());
    Next next{ d_admission.is_pending(first) ? Next::Kind::handshake : Next::Kind::turn, first };
    if (!d_admission.is_pending(first) && find(first) == nullptr)
        next = d_scheduler.next(d_admission.next(), now);

    if (next.kind == Next::Kind::beacon) {
        send_beacon(next.on_ladder, now);
    } else if (next.kind == Next::Kind::handshake) {
        send_parameters(next.client, now);
    } else if (next.kind == Next::Kind::turn) {
        start_turn(d_members.at(next.client), open_burst(), now);
    } else if (std::vector<Outgoing> frames = open_burst(); frames.empty()) {
        return next.until;
    } else if (Member* member = find(frames.back().frame.dst)) {
        // The last frame has a TX request, which a client takes as its turn.
        start_turn(*member, std::move(frames), now);
    } else {
        transmit(std::move(frames), now);
    }
    return d_exchange ? d_exchange->deadline() : std::max(d_medium.own_end(), now);
}

std::vector<Outgoing> Digipeater::open_burst()
{
    std::vector<Outgoing> frames = take_datagrams();
    for (Outgoing& reset : d_admission.take_resets())
        frames.push_back(std::move(reset));
    return frames;
}

void Digipeater::begin(Exchange::Opening opening, std::vector<Outgoing> frames, Time now)
{
    opening.start = now;
    opening.airtime = transmit(std::move(frames), now);
    d_exchange.emplace(d_config, d_medium, opening);
}

void Digipeater::send_beacon(bool on_ladder, Time now)
{
    const phy::Modcod modcod = on_ladder ? sturdiest_modcod : phy::Modcod::qpsk;
    Frame beacon = management_frame(Management::beacon, d_config.call, Address::broadcast());
    if (on_ladder && d_config.deafness() > Duration())
        beacon.payload.push_back(encode_deaf_time(d_config.deafness()));
    std::vector<Outgoing> frames = open_burst();
    frames.push_back({ beacon, modcod });
    d_counters.add(on_ladder ? Counter::ladder_beacons_sent : Counter::beacons_sent);
    d_admission.note_beacon(now);
    const auto window = d_scheduler.open_window(on_ladder, now);
    begin({ .kind = Kind::window,
            .addressee = Address::broadcast(),
            .allowance =
                window.length + d_config.ramps() + d_config.airtime(longest_request_bytes, modcod),
            .for_several = window.for_several },
          std::move(frames), now);
}

void Digipeater::send_parameters(Address client, Time now)
{
    std::vector<Outgoing> frames = open_burst();
    const Admission::Call call = d_admission.call(client);
    frames.push_back(call.parameters);
    begin({ .kind = Kind::handshake,
            .addressee = client,
            .allowance = call.reply_wait + d_config.ramps() + d_config.longest_frame() },
          std::move(frames), now);
}

void Digipeater::start_turn(Member& member, std::vector<Outgoing> frames, Time now)
{
    Connection& connection = member.connection();
    // Only carrier sense tells silence from the start of a long frame, and a busy channel has no
    // time to wait for it.
    const auto offer =
        d_medium.senses_carrier() && !d_scheduler.anyone_busy() && member.may_be_offered_turn(now)
            ? connection.offer_of_turn()
            : std::nullopt;
    if (offer) {
        frames.push_back(*offer);
        connection.counters().add(Counter::frames_sent);
        return begin({ .kind = Kind::offer,
                       .addressee = member.call(),
                       .allowance = member.reply_wait() + connection.cost_of_poll() },
                     std::move(frames), now);
    }

    const Duration turnarounds =
        member.turnaround().mean().value_or(Duration()) + d_medium.latency() +
        std::max(d_config.reply_delay + d_config.ptt_lead, member.deaf_time());
    auto sent =
        connection.take_turn({ turnarounds, d_scheduler.has_voice(now), frames.size() }, now);
    std::move(sent.frames.begin(), sent.frames.end(), std::back_inserter(frames));
    begin({ .kind = Kind::turn,
            .addressee = member.call(),
            .allowance = member.reply_wait() + member.first_frame_time(now),
            .sent_data = sent.has_data },
          std::move(frames), now);
    for (Bytes& error : sent.icmp_errors)
        forward({ d_forwarder.back_to_sender(std::move(error)) }, now);
}

void Digipeater::note_answer(Outcome outcome, std::optional<Duration> turnaround, Time now)
{
    if (d_exchange && d_exchange->kind() == Kind::window && !d_exchange->is_for_several())
        end_window(outcome, turnaround, now);
}

void Digipeater::end_window(Outcome outcome, std::optional<Duration> turnaround, Time now)
{
    const Duration keyed = d_exchange->keyed_time();
    d_exchange.reset();
    d_scheduler.close_window(outcome, turnaround, keyed, now);
}

void Digipeater::end_exchange(Time now)
{
    const TurnReport turn = d_exchange->report(now);
    const Address client = d_exchange->addressee();
    if (d_exchange->kind() == Kind::window) {
        d_counters.add(Counter::collisions, turn.garbled ? 1 : 0);
        // Answers that were spread on purpose tell nothing of the turnaround.
        return end_window(turn.garbled ? Outcome::collision : Outcome::silence,
                          d_exchange->is_for_several() ? std::nullopt : d_exchange->first_garble(),
                          now);
    }
    if (d_exchange->kind() == Kind::handshake)
        d_scheduler.end_handshake(turn, d_exchange->keyed_time(), now);
    d_exchange.reset();
    Member* member = find(client);
    if (member == nullptr)
        return d_admission.unanswered(client, now);

    member->connection().counters().add(Counter::reply_timeouts, turn.timed_out ? 1 : 0);
    if (turn.data_frames_heard == 1 || turn.data_frames_heard == 2)
        d_answer_wait_until = member->connection().wants_turn() ? now : now + answer_wait;
    member->end_turn(turn, now);
    d_scheduler.end_turn(client, turn, member->next_turn(turn, now), now);
    if (const auto request = member->successor())
        admit(*request, now);
    else if (member->doubted())
        d_next_in_line = client;
    else if (member->timed_out(now))
        remove(*member, "timed out");
}

bool Digipeater::disconnect(Address client, Time now)
{
    Member* member = find(client);
    if (member != nullptr) {
        member->connection().close(now);
        wake(*member);
    }
    return member != nullptr;
}

void Digipeater::shut_down(Time now)
{
    d_shutting_down = true;
    d_admission.close();
    d_scheduler.close();
    for (const auto& [client, member] : d_members)
        disconnect(client, now);
}

size_t Digipeater::queued_packets() const
{
    size_t packets = 0;
    for (const auto& [client, member] : d_members)
        packets += member.connection().queued_packets();
    return packets;
}

size_t Digipeater::waiting_bytes(Address peer) const
{
    const auto found = d_members.find(peer);
    return found == d_members.end() ? 0 : found->second.connection().waiting_bytes();
}

Status Digipeater::status(Time now) const
{
    const auto* const closing = finished(now) ? "closed" : "closing";
    Status status = own_status(d_shutting_down ? closing : "serving", now);
    status.peers = d_admission.status(now);
    for (const auto& [client, member] : d_members) {
        status.peers.push_back(member.status(now));
        if (member.has_twin(now))
            status.problems.push_back(twins_problem(client));
    }
    std::sort(status.peers.begin(), status.peers.end(),
              [](const PeerStatus& a, const PeerStatus& b) {
                  return a.call.to_string() < b.call.to_string();
              });
    return status;
}

} // namespace gr::hamnet70::link
