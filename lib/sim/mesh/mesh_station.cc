// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/mesh/mesh_station.h"

#include "mesh/node.h"

#include <algorithm>

namespace gr::hamnet70::sim {
namespace {

using namespace mesh;

class UmshStation final : public MeshStation
{
public:
    explicit UmshStation(const NodeConfig& config)
        : d_node(config, [counter = uint32_t{ 0 }](uint32_t at_least) mutable {
              return std::optional(counter = std::max(counter + 1, at_least));
          })
    {
    }

    MessageId send(Message message, Time now) override
    {
        const auto id = d_node.send(std::move(message), now);
        return id ? *id : 0;
    }
    void receive(ByteView packet, double snr_db, Time now) override
    {
        d_node.receive(packet, { .snr_db = snr_db }, now);
    }
    void set_busy_until(Time end) override { d_node.set_busy_until(end); }
    std::optional<Bytes> poll(Time now) override { return d_node.poll(now); }
    Time next_deadline() const override { return d_node.next_deadline(); }
    std::vector<Delivery> take_deliveries() override { return d_node.take_deliveries(); }
    std::vector<Report> take_reports() override { return d_node.take_reports(); }

private:
    Node d_node;
};

/// Its packets are as long as UMSH's, but a hash stands in for the MIC.
class FloodingStation final : public MeshStation
{
public:
    explicit FloodingStation(const NodeConfig& config)
        : d_config(config),
          d_key(Identity(config.private_key).public_key()),
          d_repeater(config, d_key),
          d_queue(config.timing, config.seed, d_counters)
    {
    }

    MessageId send(Message message, Time now) override
    {
        const PublicKey destination = message.destination.value_or(PublicKey{});
        const Key hash = crypto::sha256(message.payload);
        Packet packet{ .type = PacketType::unicast,
                       .full_source = true,
                       .destination =
                           Bytes(destination.begin(), destination.begin() + node_hint_size),
                       .source = Bytes(d_key.begin(), d_key.end()),
                       .payload = std::move(message.payload),
                       .trailer = Bytes(hash.begin(), hash.begin() + 16) };
        packet.options.add(OptionNumber::operator_callsign, d_config.callsign);
        Route{ .flood_hops = d_config.flood_hops }.apply_to(packet, true);
        if (!d_queue.full())
            d_queue.push_named_forward(std::move(packet), now); // At once, and only once.
        return 0;
    }

    void receive(ByteView bytes, double /*snr_db*/, Time now) override
    {
        const Packet packet = *Packet::parse(bytes);
        auto forward = d_repeater.consider(packet, {}, false, now);
        const bool for_all = forward && identifies(packet.destination, PublicKey{});
        const bool for_us = forward.refusal() == Reason::addressed_to_this_node;
        if (for_all || for_us)
            d_deliveries.push_back({ .payload = packet.payload });
        if (!for_us && (!forward || d_queue.full()))
            return;
        if (forward)
            d_queue.push_flood_forward(std::move(forward->packet), {}, now);
        d_repeater.remember(packet, now);
    }

    void set_busy_until(Time end) override { d_queue.set_busy_until(end); }
    std::optional<Bytes> poll(Time now) override
    {
        const auto sent = d_queue.poll(now);
        return sent ? std::optional(sent->packet.serialize()) : std::nullopt;
    }
    Time next_deadline() const override { return d_queue.next_deadline(); }
    std::vector<Delivery> take_deliveries() override { return std::exchange(d_deliveries, {}); }
    std::vector<Report> take_reports() override { return {}; }

private:
    NodeConfig d_config;
    PublicKey d_key;
    Counters d_counters;
    Repeater d_repeater;
    TransmitQueue d_queue;
    std::vector<Delivery> d_deliveries;
};

} // namespace

std::unique_ptr<MeshStation> MeshStation::make(MeshProtocol protocol, const NodeConfig& config)
{
    if (protocol == MeshProtocol::umsh)
        return std::make_unique<UmshStation>(config);
    if (protocol == MeshProtocol::plain_flooding)
        return std::make_unique<FloodingStation>(config);
    NodeConfig flooding = config;
    flooding.use_routes = false;
    flooding.repeater.never_give_up = true;
    return std::make_unique<UmshStation>(flooding);
}

} // namespace gr::hamnet70::sim
