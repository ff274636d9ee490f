// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/node.h"

#include "mesh/wire/payload.h"

#include <algorithm>
#include <functional>

namespace gr::hamnet70::mesh {
namespace {

const NodeConfig& validated(const NodeConfig& config)
{
    config.validate();
    return config;
}

} // namespace

Node::Node(const NodeConfig& config, FrameCounterSource frame_counter, StateSinks sinks)
    : d_mode(config.mode),
      d_never_give_up(config.repeater.never_give_up),
      d_extensions(config.extensions),
      d_keyring(validated(config)),
      d_routes(config),
      d_contacts(config.unix_epoch, std::move(sinks.contacts)),
      d_guard(config, std::move(sinks.replay)),
      d_neighbourhood(config.timing, public_key()),
      d_repeater(config, public_key()),
      d_queue(config.timing, config.seed, d_counters, std::bind_front(&Node::may_give_up, this)),
      d_outbox(
          config, std::move(frame_counter), d_keyring, d_routes, d_contacts, d_queue, d_counters),
      d_responder(config, d_routes, d_outbox, d_queue, d_counters),
      d_inbox({ d_keyring, d_routes, d_contacts, d_guard, d_outbox, d_responder, d_counters })
{
    d_contacts.set_own(config.callsign, public_key());
    d_keyring.know_pinned(d_contacts.pins());
}

Result<MessageId> Node::send(Message message, Time now)
{
    return counted(d_outbox.add(std::move(message), now));
}

void Node::learn_contacts()
{
    for (const PublicKey& key : d_contacts.all().by_age())
        d_keyring.learn(key);
}

void Node::receive(ByteView bytes, const Signal& signal, Time now)
{
    ++d_counters.received;
    const auto packet = Packet::parse(bytes);
    if (!packet) {
        d_counters.count(*packet.refusal());
        return;
    }
    if (packet->type == PacketType::ack) {
        receive_ack(*packet, signal, now);
        return;
    }

    Explanation explanation = explain(*packet, signal, now);
    const auto& opened = explanation.opened;
    Path senders = overhear(
        *packet, opened ? ByteView(opened->plaintext.source) : packet->clear_source(), signal, now);
    auto not_delivered = explanation.not_delivered;
    if (!not_delivered)
        not_delivered = d_inbox.accept({ *packet, *opened, signal, now });
    if (not_delivered && not_delivered != explanation.forward.refusal())
        d_counters.count(*not_delivered);
    forward(std::move(explanation.forward), std::move(senders), signal, now);
}

std::optional<Bytes> Node::poll(Time now)
{
    d_outbox.poll(now);
    const auto sent = d_queue.poll(now);
    d_outbox.poll(now);
    if (!sent)
        return std::nullopt;
    // Acks and hidden sources do not show whose they are.
    if (sent->is_own)
        d_repeater.remember_own(sent->packet, now);
    if (sent->is_flood_forward)
        d_neighbourhood.note_flood(sent->packet, now);
    return sent->packet.serialize();
}

Time Node::next_deadline() const
{
    return std::min(d_queue.next_deadline(), d_outbox.next_deadline());
}

Explanation Node::explain(const Packet& packet, const Signal& signal, Time now) const
{
    auto opened =
        packet.type == PacketType::ack ? Reason::other_destination : d_keyring.open(packet);
    const auto not_delivered = check_delivery(packet, opened);
    auto forward =
        d_repeater.consider(packet, signal, !not_delivered && packet.has_destination(), now);
    if (forward && is_from_this_node(opened)) // The repeater cannot see a hidden source.
        forward = Reason::own_packet;
    return { std::move(opened), not_delivered, std::move(forward) };
}

Result<MessageId> Node::counted(Result<MessageId> id)
{
    if (const auto refusal = id.refusal())
        d_counters.count(*refusal);
    return id;
}

bool Node::may_give_up(const Packet& packet, const Path& senders, Time now) const
{
    if (d_never_give_up)
        return false;
    return !d_extensions || d_neighbourhood.is_covered(senders, packet.flood_hops->remaining, now);
}

bool Node::is_from_this_node(const Result<Opened>& opened) const
{
    return opened && identifies(opened->plaintext.source, public_key());
}

std::optional<Reason> Node::check_delivery(const Packet& packet, const Result<Opened>& opened) const
{
    if (d_mode == Mode::licensed && packet.is_encrypted())
        return Reason::encrypted;
    if (packet.options.has_unknown_critical())
        return Reason::unknown_critical_option;
    if (!opened)
        return opened.refusal();
    if (is_from_this_node(opened))
        return Reason::own_packet;
    if (!is_allowed(opened->plaintext.payload, packet.type))
        return Reason::payload_type_not_allowed;
    if (opened->channel &&
        !may_show(kind_of(d_keyring.channels().at(*opened->channel)), packet, opened->plaintext))
        return Reason::forbidden_on_channel;
    return std::nullopt;
}

void Node::receive_ack(const Packet& ack, const Signal& signal, Time now)
{
    Path senders = overhear(ack, {}, signal, now);
    const bool ours = !ack.options.has_unknown_critical() && d_outbox.handle_ack(ack, signal, now);
    forward(d_repeater.consider(ack, signal, ours, now), std::move(senders), signal, now);
    if (ours)
        d_repeater.remember_own(ack, now); // We shall not recognise the next copy.
}

Path Node::overhear(const Packet& packet, ByteView source, const Signal& signal, Time now)
{
    Path path = path_of(packet, source);
    d_neighbourhood.hear(packet, path, signal, now);
    d_routes.overhear(packet, signal, now);
    d_queue.overhear(packet, now, path);
    return path;
}

void Node::forward(Result<Forward> decision, Path senders, const Signal& signal, Time now)
{
    if (decision && decision->urgent)
        d_queue.make_room();
    if (decision && d_queue.full())
        decision = Reason::queue_full;
    if (!decision) {
        d_counters.count(*decision.refusal());
        return;
    }
    d_repeater.remember(decision->packet, now);
    if (decision->named)
        d_queue.push_named_forward(std::move(decision->packet), now);
    else
        d_queue.push_flood_forward(std::move(decision->packet),
                                   { signal.snr_db, std::move(senders), decision->urgent }, now);
}

} // namespace gr::hamnet70::mesh
