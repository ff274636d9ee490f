// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/digipeater.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_waiting_resets = 4;

std::vector<IpAddress> addresses_of(const Lease& lease)
{
    std::vector<IpAddress> addresses;
    for (const IpFamily family : ip_families)
        if (lease.address[family])
            addresses.push_back(*lease.address[family]);
    return addresses;
}

} // namespace

Digipeater::Peer::Peer(const Config& config, const Lease& lease, Counters& totals, Time now)
    : connection(config, lease.call, config.extensions, totals, now), lease(lease)
{
}

Digipeater::Digipeater(Config config, const std::vector<Lease>& saved_leases)
    : Mac(std::move(config)), d_router(d_config.digipeater, saved_leases), d_beacons(d_config)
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

    Peer* peer = find(frame.src);
    if (peer == nullptr) {
        if (for_us && (frame.type == FrameType::data || frame.type == FrameType::empty)) {
            send_reset(frame.src);
            if (d_exchange && !d_exchange->client)
                end_window(BeaconSchedule::Outcome::reminder, now);
            d_beacons.expect_request();
        }
        return;
    }
    if (!for_us && frame.type != FrameType::connectionless)
        return;
    peer->connection.hear(frame, signal, now);
    track_reply(*peer, frame, signal, now);
    if (for_us)
        on_peer_frame(*peer, frame, now);
    if (d_exchange && d_exchange->client == frame.src && frame.ends_burst())
        end_turn(now);
}

void Digipeater::on_request(const Frame& frame, const Signal& signal, Time now)
{
    if (Peer* old = find(frame.src))
        remove(*old, "connecting afresh");
    Peer* peer = admit(frame.src, now);
    if (peer != nullptr) {
        peer->connection.hear(frame, signal, now);
        d_newcomer = frame.src;
    } else {
        d_counters.add(Counter::requests_refused);
        send_reset(frame.src);
    }
    if (d_exchange && !d_exchange->client) {
        d_medium.answered();
        d_beacons.note_turnaround(turnaround_of(frame, signal, now));
        end_window(peer != nullptr ? BeaconSchedule::Outcome::admission
                                   : BeaconSchedule::Outcome::refusal,
                   now);
    }
}

Digipeater::Peer* Digipeater::admit(Address client, Time now)
{
    if (d_shutting_down || d_peers.size() >= d_config.digipeater.max_clients ||
        !d_config.digipeater.admits(client))
        return nullptr;
    const auto lease = d_router.attach(client);
    if (!lease)
        return nullptr;
    d_output.leases_changed |= d_router.leases().take_changed();
    Peer& peer = d_peers.try_emplace(client, d_config, *lease, d_counters, now).first->second;
    peer.connection.send_management(serialise(d_router.parameters(*lease, d_config.extensions)));
    wake(peer);
    return &peer;
}

void Digipeater::on_peer_frame(Peer& peer, const Frame& frame, Time now)
{
    if (!peer.established && frame.type != FrameType::connectionless) {
        if (frame.rx_sequence != 1)
            return;
        peer.established = true;
        d_counters.add(Counter::connections);
        d_output.events.push_back({ frame.src, true, join(addresses_of(peer.lease)) });
    }
    auto received = peer.connection.receive(frame, now);
    d_voice_until = std::max(d_voice_until, peer.connection.voice_until());
    if (received.packet)
        forward(peer, std::move(*received.packet), now);
    if (received.accepted && frame.management() == Management::disconnect) {
        remove(peer, "closed");
    } else if (peer.connection.out_of_step()) {
        send_reset(frame.src);
        remove(peer, "sequence numbers out of step");
    }
}

Digipeater::Peer* Digipeater::find(std::optional<Address> client)
{
    const auto found = client ? d_peers.find(*client) : d_peers.end();
    return found == d_peers.end() ? nullptr : &found->second;
}

void Digipeater::remove(Peer& peer, std::string reason)
{
    const Address client = peer.lease.call;
    if (peer.established)
        d_output.events.push_back({ client, false, std::move(reason) });
    if (d_exchange && d_exchange->client == client)
        d_exchange.reset();
    d_polls.remove(client);
    d_router.detach(peer.lease);
    d_peers.erase(client);
}

void Digipeater::send_reset(Address client)
{
    if (d_resets.size() < max_waiting_resets &&
        std::count(d_resets.begin(), d_resets.end(), client) == 0)
        d_resets.push_back(client);
}

void Digipeater::on_packet(Bytes packet, const IpHeader& header, Time now)
{
    if (d_router.is_multicast(header.dst))
        multicast(packet, header, nullptr, now);
    else if (Peer* peer = find(d_router.owner(header.dst)))
        enqueue(*peer, std::move(packet), header, now);
    else
        d_counters.add(Counter::dropped_no_route);
}

void Digipeater::forward(Peer& from, Bytes packet, Time now)
{
    const IpHeader header = *parse_ip_header(packet);
    if (d_router.owner(header.src) != from.lease.call)
        return from.connection.counters().add(Counter::dropped_wrong_source);

    const bool between_clients = d_config.digipeater.client_to_client;
    if (d_router.is_multicast(header.dst)) {
        if (between_clients)
            multicast(packet, header, &from, now);
        return d_output.packets.push_back(std::move(packet));
    }
    const auto owner = d_router.owner(header.dst);
    if (!owner && !d_router.is_pool_address(header.dst))
        return d_output.packets.push_back(std::move(packet));
    Peer* to = find(owner);
    if (to != nullptr && to != &from && between_clients)
        enqueue(*to, std::move(packet), header, now);
    else
        from.connection.counters().add(Counter::dropped_no_route);
}

void Digipeater::return_to_sender(Bytes icmp_error, Time now)
{
    const IpHeader header = *parse_ip_header(icmp_error);
    if (Peer* peer = find(d_router.owner(header.dst)))
        enqueue(*peer, std::move(icmp_error), header, now);
    else
        d_output.packets.push_back(std::move(icmp_error));
}

void Digipeater::multicast(const Bytes& packet, const IpHeader& header, const Peer* from, Time now)
{
    const size_t copies = d_peers.size() - (from != nullptr ? 1 : 0);
    if (copies == 0)
        return d_counters.add(Counter::dropped_no_route, from == nullptr ? 1 : 0);
    if (!d_router.admit_multicast(copies * packet.size(), now))
        return d_counters.add(Counter::dropped_multicast_limit);
    for (auto& [client, peer] : d_peers)
        if (&peer != from)
            enqueue(peer, packet, header, now);
}

void Digipeater::enqueue(Peer& peer, Bytes packet, const IpHeader& header, Time now)
{
    peer.connection.enqueue(std::move(packet), header, now);
    d_voice_until = std::max(d_voice_until, peer.connection.voice_until());
    d_answer_wait_until = now;
    wake(peer);
}

bool Digipeater::disconnect(Address client, Time now)
{
    Peer* peer = find(client);
    if (peer != nullptr) {
        peer->connection.close(now);
        wake(*peer);
    }
    return peer != nullptr;
}

void Digipeater::shut_down(Time now)
{
    d_shutting_down = true;
    for (const auto& [client, peer] : d_peers)
        disconnect(client, now);
}

size_t Digipeater::queued_packets() const
{
    size_t packets = 0;
    for (const auto& [client, peer] : d_peers)
        packets += peer.connection.queued_packets();
    return packets;
}

Status Digipeater::status(Time now) const
{
    const auto* const closing = finished(now) ? "closed" : "closing";
    Status status{ Role::digipeater, d_config.call, d_shutting_down ? closing : "serving",
                   interface().addresses };
    for (const auto& [client, peer] : d_peers) {
        PeerStatus& entry = status.peers.emplace_back(peer.connection.status(now));
        entry.addresses = addresses_of(peer.lease);
        if (const auto turnaround = peer.turnaround.mean())
            entry.turnaround_s = to_seconds(*turnaround);
        if (!peer.established)
            entry.state = "connecting";
        else if (peer.silent())
            entry.state = "silent";
    }
    std::sort(status.peers.begin(), status.peers.end(),
              [](const PeerStatus& a, const PeerStatus& b) {
                  return a.call.to_string() < b.call.to_string();
              });
    status.counters = d_counters.by_name();
    return status;
}

} // namespace gr::hamnet70::link
