// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/responder.h"

#include "mesh/security/replay_window.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

/// The sender has heard no answer, so the way back may work in one direction only.
bool path_is_in_doubt(const Packet& packet)
{
    return packet.options.contains(OptionNumber::route_retry);
}

} // namespace

Responder::Responder(const NodeConfig& config,
                     Routes& routes,
                     Outbox& outbox,
                     TransmitQueue& queue,
                     Counters& counters)
    : d_identity{ .callsign = config.mode == Mode::licensed ? config.callsign : Bytes{},
                  .repeats = config.repeater.enabled },
      d_extensions(config.extensions),
      d_timing(config.timing),
      d_random(~config.seed),
      d_routes(routes),
      d_outbox(outbox),
      d_queue(queue),
      d_counters(counters),
      d_just_acknowledged(config.repeater.cache_size),
      d_acknowledged(config.repeater.cache_size)
{
    const Identity identity(config.private_key);
    d_identity.hint.assign(identity.node_hint().begin(), identity.node_hint().end());
}

bool Responder::owes_ack(const Packet& packet, Time now) const
{
    // Flood repeaters never retry, so a late copy from one does not mean that our ack was lost.
    const bool flooded =
        !packet.came_directly() && !packet.options.contains(OptionNumber::source_route);
    return packet.requests_ack() &&
           !(flooded ? d_acknowledged : d_just_acknowledged).contains(CacheKey::of(packet), now);
}

void Responder::acknowledge(const Arrival& arrival)
{
    const auto& [packet, opened, signal, now] = arrival;
    Packet ack{ .type = PacketType::ack, .trailer = opened.plaintext.ack_trailer };
    if (!d_identity.callsign.empty())
        ack.options.add(OptionNumber::operator_callsign, d_identity.callsign);

    const Route route = d_routes.choose(*opened.sender, ack, now);
    const bool has_route = d_routes.knows(*opened.sender, now);
    const bool floods = !has_route || path_is_in_doubt(packet);
    // Regions may bar a flood where the route is open, so then both are tried.
    if (!floods || route.region)
        queue_ack(ack, route, arrival);
    if (floods) {
        // Or repeaters that carried an earlier ack would take this one for a copy.
        if (d_extensions)
            ack.options.add(OptionNumber::nonce, random_bytes(d_random, nonce_size));
        queue_ack(ack, d_routes.flood_back(packet), arrival);
    }

    // A copy overheard before the end of its route does not stand in for the routed one.
    if (d_routes.hints_to_come(packet).empty()) {
        // Repeaters would drop a repeat of the ack for as long as they remember it.
        const bool routed = floods || route.repeaters() > 0;
        const CacheKey key = CacheKey::of(packet);
        d_just_acknowledged.insert(key, now,
                                   routed ? d_timing.ack_lifetime() : d_timing.confirm_timeout());
        // An ack sent straight back may go unheard, and a repeater's copy shows a way that may
        // work.
        d_acknowledged.insert(key, now,
                              routed ? ReplayWindow::max_lateness : d_timing.confirm_timeout());
    }
}

void Responder::answer_echo(const Arrival& arrival, ByteView data)
{
    Carriage carriage = carriage_back(arrival);
    carriage.trace_signal = arrival.packet.options.contains(OptionNumber::trace_signal);
    reply(arrival, command_payload(MacCommand::echo_response, data), carriage);
}

void Responder::answer_identity_request(const Arrival& arrival, const IdentityRequest& request)
{
    const auto& [packet, opened, signal, now] = arrival;
    if (!opened.sender || !d_identity.matches(request))
        return;
    Carriage carriage = carriage_back(arrival);
    if (!packet.has_destination()) {
        if (!request.has_filter() || !packet.remaining_route().empty())
            return;
        if (!request.names_one_node())
            carriage.not_before = spread_out(now);
        // A request that anyone may answer must not flood, and nor may its answers.
        if (request.hints.empty() && request.callsigns.empty()) {
            if (packet.flood_hops.value_or(FloodHops{}) != FloodHops{})
                return;
            const Bytes* trace = packet.options.find(OptionNumber::trace_route);
            carriage.route = Route{ .hints = trace != nullptr ? *trace : Bytes{},
                                    .end = Bytes(opened.sender->begin(),
                                                 opened.sender->begin() + router_hint_size) };
            if (carriage.route->repeaters() > max_flood_hops)
                return;
        }
    }
    reply(arrival, d_identity.payload(request.nonce), carriage);
}

void Responder::send_challenge(const Arrival& arrival, const CounterChallenge& challenge)
{
    ++d_counters.challenges;
    Carriage carriage = carriage_back(arrival);
    if (!arrival.packet.has_destination()) // Every member of the channel may be about to ask.
        carriage.not_before = spread_out(arrival.now);
    // On the packet's channel, if it has one, which shows the sender that a member is asking.
    d_outbox.add_command(
        { .destination = arrival.opened.sender,
          .channel = arrival.opened.channel,
          .payload = command_payload(MacCommand::echo_request, challenge.echo_data()) },
        carriage, arrival.now);
}

void Responder::queue_ack(Packet ack, const Route& route, const Arrival& arrival)
{
    if (d_queue.full()) {
        d_counters.count(Reason::queue_full);
        return;
    }
    route.apply_to(ack, arrival.packet.options.contains(OptionNumber::trace_route));
    // A copy overheard before the end of its route is answered only if the routed one fails.
    const size_t hops_to_come = d_routes.hints_to_come(arrival.packet).size() / router_hint_size;
    ++d_counters.acks_sent;
    d_queue.push_ack(std::move(ack), d_timing.frames(2.0 * static_cast<double>(hops_to_come)),
                     arrival.now);
}

Carriage Responder::carriage_back(const Arrival& arrival) const
{
    const auto& [packet, opened, signal, now] = arrival;
    const auto route = d_routes.way_back(*opened.sender, packet, signal);
    const bool floods = !route || (path_is_in_doubt(packet) && !route->region);
    return { .route = floods ? d_routes.flood_back(packet) : *route };
}

void Responder::reply(const Arrival& arrival, Bytes payload, const Carriage& carriage)
{
    const Opened& request = arrival.opened;
    d_outbox.add_command({ .destination = request.sender,
                           .channel = arrival.packet.is_blind() ? request.channel : std::nullopt,
                           .payload = std::move(payload) },
                         carriage, arrival.now);
}

Time Responder::spread_out(Time now)
{
    return now + random_delay(d_random, Timing::least_crowd_delay, d_timing.most_crowd_delay());
}

} // namespace gr::hamnet70::mesh
