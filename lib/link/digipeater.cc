// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/digipeater.h"

#include <algorithm>
#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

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
      d_admission(d_config, d_router, d_counters, d_warnings),
      d_scheduler(d_config),
      d_offered_routes(d_config.digipeater.routes)
{
    d_output.interface_changed = true;
}

void Digipeater::expand_addresses(Frame& frame) const
{
    if (frame.src.is_temporary() && frame.dst == d_config.call)
        frame.src = d_admission.holder_of(frame.src).value_or(frame.src);
}

void Digipeater::on_frame(const Frame& frame, const Signal& signal, Time now)
{
    const auto management = frame.management();
    const bool for_us = frame.dst == d_config.call;
    d_client_hears_at = std::max(d_client_hears_at, now + d_config.assumed_deaf_time);
    if (for_us && management == Management::connection_request)
        return on_request(frame, signal, now);
    if (management && management != Management::disconnect)
        return; // another digipeater's

    Member* member = find(frame.src);
    const bool is_datagram = frame.type == FrameType::connectionless;
    if (for_us && d_admission.is_pending(frame.src) &&
        (member == nullptr || is_key_answer(frame))) {
        on_newcomer(frame, signal, now);
    } else if (member == nullptr && for_us) {
        on_stranger(frame, signal, now);
    } else if (member != nullptr && for_us && !(is_datagram && member->key())) {
        if (member->connection().is_authentic(frame))
            on_member(*member, frame, signal, now);
    } else if (member != nullptr && is_datagram) {
        // Part of its turn, but no sign that it is still ours.
        member->connection().hear(frame, signal, now);
        if (Exchange* exchange = exchange_with(frame.src))
            exchange->prolong(signal, now);
    }
}

void Digipeater::on_request(const Frame& frame, const Signal& signal, Time now)
{
    Request request{ frame.src, signal };
    if (Exchange* exchange = window()) {
        d_medium.answered();
        if (!exchange->has_slots())
            request.turnaround = exchange->turnaround_of(frame, signal, now);
        exchange->answer_heard(request.turnaround, now);
    }
    Member* member = find(frame.src);
    if (member != nullptr)
        member->doubt(request);
    if (member != nullptr && !member->take_successor()) {
        wake(*member);
        d_next_in_line = frame.src;
    } else {
        admit(request, now);
    }
}

void Digipeater::admit(const Request& request, Time now)
{
    // A member with a key gives way only to one who has proved that key.
    if (Member* old = find(request.client); old != nullptr && !old->key())
        remove(*old, "connecting afresh", end_of_belief(now));
    if (!d_admission.request(request, d_members.size() - d_members.count(request.client), now))
        return;
    // A request at any other time waits for its share, or a flood of them would take the channel.
    if (request.turnaround)
        d_next_in_line = request.client;
}

void Digipeater::on_newcomer(const Frame& frame, const Signal& signal, Time now)
{
    auto newcomer = d_admission.answer(frame, now);
    if (!newcomer)
        return;
    if (Member* old = find(frame.src))
        remove(*old, "connecting afresh", now);
    Member& member = d_members.emplace(frame.src, std::move(*newcomer)).first->second;
    d_router.attach(member.lease());
    note_presence(frame.src, true);
    d_counters.add(Counter::connections);
    d_output.events.push_back({ frame.src, true, join(addresses_of(member.lease())) });
    d_output.leases_changed |= d_router.leases().take_changed();
    d_scheduler.note_admission(phy::is_ladder(signal.modcod), now);
    d_scheduler.wake(frame.src);
    // In a crowd its first turn may be far off.
    if (const auto greeting = member.connection().greeting())
        d_admission.queue_notice(*greeting);
    on_member(member, frame, signal, now);
}

void Digipeater::on_stranger(const Frame& frame, const Signal& signal, Time now)
{
    if (frame.type == FrameType::data || frame.type == FrameType::empty) {
        d_admission.reset(frame.src, signal.modcod);
        if (Exchange* exchange = window())
            exchange->answer_heard(std::nullopt, now);
        d_scheduler.expect_request(phy::is_ladder(signal.modcod));
    }
}

void Digipeater::on_member(Member& member, const Frame& frame, const Signal& signal, Time now)
{
    Connection& connection = member.connection();
    connection.hear(frame, signal, now);
    auto received = is_key_answer(frame) && member.key()
                        ? Connection::Received{ .turn_in = Duration() }
                        : connection.receive(frame, now);
    if (!received.belongs)
        return;
    const bool is_live = !member.key() || received.turn_in; // a chunk may be a replay
    if (is_live && d_admission.is_pending(frame.src))
        d_admission.give_up(frame.src);
    d_scheduler.note_reply(now);
    note_call(member, now);
    const Time hears_at = now + received.turn_in.value_or(Duration()) + member.deaf_time();
    d_client_hears_at = d_exchanges.size() > 1 ? std::max(d_client_hears_at, hears_at) : hears_at;
    if (is_live && member.clear_doubt(now)) {
        d_counters.add(Counter::requests_out_of_place);
        if (member.has_twin(now))
            d_warnings.add(twins_problem(member.call()), now);
    }

    if (Exchange* exchange = exchange_with(frame.src)) {
        if (!exchange->heard_anything() &&
            member.note_reply_start(exchange->turnaround_of(frame, signal, now)))
            d_scheduler.note_turnaround(member.turnaround(), now);
        d_medium.answered();
        exchange->frame_heard(frame, signal, received.turn_in, now);
    } else if (is_live) {
        member.note_frame_out_of_turn();
        wake(member);
        if (window() != nullptr && frame.ends_burst())
            window()->answer_heard(std::nullopt, now);
    }

    for (Bytes& packet : received.packets)
        forward(frame.src, std::move(packet), connection.counters(), now);
    if (received.farewell) {
        // A client that leaves of its own accord waits for this, or for a poll to repeat itself.
        if (const auto word = connection.closing() ? std::nullopt : connection.parting_word())
            d_admission.queue_notice(*word);
        remove(member, "closed", now);
    } else if (const auto fault = connection.fault()) {
        expel(member, *fault, now);
    }
}

void Digipeater::on_carrier(bool lost, Time now)
{
    // In a round there is no telling whose it was, and the missing answer will show.
    if (d_exchanges.size() == 1 && lost)
        d_exchanges.front().packet_lost(now);
}

void Digipeater::on_reconfigured(Time now)
{
    const DigipeaterConfig& config = d_config.digipeater;
    d_admission.give_up_all();
    const std::set<Address> former_routers = d_router.routers();
    d_router.rebuild();
    std::vector<std::pair<Address, const char*>> unwanted;
    for (const auto& [client, member] : d_members) {
        if (!config.admits(client))
            unwanted.emplace_back(client, "no longer allowed");
        else if (config.key_of(client) != member.key())
            unwanted.emplace_back(client, "its key has changed");
        else if (d_router.leases().offer(client, now) != member.lease())
            unwanted.emplace_back(client, "its addresses have changed");
        else
            d_router.attach(member.lease());
        d_router.leases().withdraw_offer(client);
    }
    for (const auto& [client, reason] : unwanted)
        expel(d_members.at(client), reason, now);
    // Only a new connection brings new parameters.
    const bool routes_differ = std::exchange(d_offered_routes, config.routes) != config.routes;
    for (const auto& [client, member] : d_members)
        if (member.connection().extended() &&
            (routes_differ ||
             (d_router.routers().contains(client) && !former_routers.contains(client))))
            disconnect(client, now);
    d_output.interface_changed = d_output.leases_changed = true;
}

void Digipeater::on_packet(Bytes packet, const IpHeader& /*header*/, Time now)
{
    forward(Router::host, std::move(packet), d_counters, now);
}

void Digipeater::forward(Address sender, Bytes packet, Counters& counters, Time now)
{
    for (Forwarder::Delivery& each : d_forwarder.forward(sender, std::move(packet), counters, now))
        deliver(std::move(each), now);
    d_forwarder.warnings().move_to(d_output.warnings);
}

void Digipeater::deliver(Forwarder::Delivery delivery, Time now)
{
    if (delivery.station == Router::host)
        return d_output.packets.push_back(std::move(delivery.packet));
    Member& member = d_members.at(delivery.station);
    const IpHeader header = *parse_ip_header(delivery.packet);
    member.connection().enqueue(std::move(delivery.packet), header, now);
    d_answer_wait_until = now;
    // A call's packets wait for its next round, which its last turn has appointed.
    if (!header.expedited() || !d_callers.contains(member.call()) || !member.may_share_a_round(now))
        wake(member);
    note_call(member, now);
}

void Digipeater::note_call(const Member& member, Time now)
{
    d_scheduler.note_voice(member.connection().timers().end(timer::call));
    if (member.connection().takes_slots(now))
        d_callers.insert(member.call());
    else
        d_callers.erase(member.call());
}

Member* Digipeater::find(Address client)
{
    const auto found = d_members.find(client);
    return found == d_members.end() ? nullptr : &found->second;
}

void Digipeater::remove(Member& member, std::string reason, Time free_at)
{
    const Address client = member.call();
    d_output.events.push_back({ client, false, std::move(reason) });
    d_exchanges.remove_if([&](const Exchange& exchange) {
        return exchange.addressee() == client && exchange.kind() != Exchange::Kind::handshake;
    });
    d_callers.erase(client);
    d_scheduler.remove(client);
    d_router.detach(client, free_at);
    note_presence(client, false);
    d_members.erase(client);
}

void Digipeater::expel(Member& member, std::string reason, Time now)
{
    d_admission.reset(member);
    remove(member, std::move(reason), end_of_belief(now));
}

void Digipeater::note_presence(Address client, bool present)
{
    const bool is_news = present ? d_present.insert(client).second : d_present.erase(client) > 0;
    const auto& reservations = d_config.digipeater.reservations;
    d_output.interface_changed |=
        is_news &&
        std::ranges::find(reservations, client, &Reservation::call) != reservations.end();
}

Interface Digipeater::interface() const
{
    Interface interface = d_router.interface();
    if (!d_router.routers().empty())
        interface.link_local = link_local_address(d_config.call);
    for (const Reservation& reservation : d_config.digipeater.reservations)
        if (d_present.contains(reservation.call))
            for (const IpAddress& address : addresses_of({ reservation.call, reservation.address }))
                interface.members.push_back(IpPrefix::host(address));
    return interface;
}

void Digipeater::wake(Member& member)
{
    // A client whose turn is running is placed when that ends.
    if (!member.silent() && exchange_with(member.call()) == nullptr)
        d_scheduler.wake(member.call());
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
    std::erase_if(status.peers, [&](const auto& peer) { return d_members.contains(peer.call); });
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
