// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/endpoint/inbox.h"

namespace gr::hamnet70::mesh {

using Verdict = ReplayWindow::Verdict;

std::optional<Reason> Inbox::accept(const Arrival& arrival)
{
    const auto& [packet, opened, signal, now] = arrival;
    const Verdict verdict = d_node.guard.admit(packet, opened, now);
    if (verdict == Verdict::stale || verdict == Verdict::out_of_window) {
        refuse_counter(arrival);
        return verdict == Verdict::stale ? Reason::replay : Reason::counter_out_of_window;
    }
    const bool ack_due = verdict != Verdict::replayed && d_node.responder.owes_ack(packet, now);
    const bool has_sender = (verdict == Verdict::fresh || ack_due) && learn_sender(arrival);
    if (ack_due)
        d_node.responder.acknowledge(arrival);
    if (verdict != Verdict::fresh)
        return Reason::replay;

    Delivery delivery = to_delivery(arrival);
    if (delivery.rival_of)
        ++d_node.counters.rival_claims;
    if (has_sender) {
        d_node.contacts.hear(*opened.sender, packet, delivery.proven, signal, now);
        if (handle_command(arrival))
            return std::nullopt;
    }
    ++d_node.counters.delivered;
    d_deliveries.push_back(std::move(delivery));
    return std::nullopt;
}

void Inbox::refuse_counter(const Arrival& arrival)
{
    // Two nodes that have both lost their counters would refuse each other's challenges for ever.
    // One that names a packet just sent is no recording.
    if (take_challenge(arrival))
        d_node.responder.answer_echo(
            arrival, *argument_of(MacCommand::echo_request, arrival.opened.plaintext.payload));
    if (const auto challenge = d_node.guard.challenge(arrival.packet, arrival.opened, arrival.now))
        d_node.responder.send_challenge(arrival, *challenge);
}

bool Inbox::take_challenge(const Arrival& arrival)
{
    const auto data = argument_of(MacCommand::echo_request, arrival.opened.plaintext.payload);
    const auto challenge = data ? CounterChallenge::parse(*data) : std::nullopt;
    return challenge && arrival.packet.has_destination() &&
           d_node.outbox.handle_challenge(*challenge, arrival.opened);
}

bool Inbox::learn_sender(const Arrival& arrival)
{
    const auto& [packet, opened, signal, now] = arrival;
    if (!opened.sender || !d_node.keyring.learn(*opened.sender))
        return false;
    // A source that is only claimed may offer a route, but not replace one.
    if (packet.has_destination() || !d_node.routes.knows(*opened.sender, now))
        d_node.routes.learn(*opened.sender, packet, signal, now);
    return true;
}

bool Inbox::handle_command(const Arrival& arrival)
{
    const auto& [packet, opened, signal, now] = arrival;
    const Bytes& payload = opened.plaintext.payload;
    if (const auto request = IdentityRequest::parse(payload))
        d_node.responder.answer_identity_request(arrival, *request);
    if (!packet.has_destination())
        return false;

    d_node.outbox.handle_ack_options(packet, *opened.sender, now);
    if (const auto data = argument_of(MacCommand::echo_request, payload)) {
        take_challenge(arrival);
        d_node.responder.answer_echo(arrival, *data);
        return true;
    }
    const auto data = argument_of(MacCommand::echo_response, payload);
    return data && (CounterChallenge::parse(*data) ||
                    d_node.outbox.handle_echo(packet, opened, signal, now));
}

Delivery Inbox::to_delivery(const Arrival& arrival) const
{
    const auto& [packet, opened, signal, now] = arrival;
    const bool is_signed =
        opened.channel && has_type(PayloadType::text, opened.plaintext.payload) &&
        kind_of(d_node.keyring.channels().at(*opened.channel)) == ChannelKind::emergency;
    Delivery delivery{ .type = packet.type,
                       .source = opened.sender ? Bytes(opened.sender->begin(), opened.sender->end())
                                               : opened.plaintext.source,
                       .callsign = packet.operator_callsign(),
                       .channel = opened.channel,
                       .payload = opened.plaintext.payload,
                       .repeaters = packet.repeaters_crossed(),
                       .signal = signal,
                       .proven = packet.has_destination() || is_signed };
    delivery.rival_of = d_node.contacts.rival_of(delivery.callsign, delivery.source);
    return delivery;
}

} // namespace gr::hamnet70::mesh
