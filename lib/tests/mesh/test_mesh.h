// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/payload.h"
#include "tests/mesh/support.h"

#include <set>

namespace gr::hamnet70::mesh {

/// A few nodes on links without noise, delay or collisions. Node n has the key key_of(n + 1).
class TestMesh : public testing::Test
{
protected:
    struct Sent {
        size_t node;
        Packet packet;
    };

    static PublicKey address(size_t node) { return public_key_of(static_cast<uint8_t>(node + 1)); }
    static Bytes hint(size_t node) { return { address(node)[0], address(node)[1] }; }
    static Message text_to(size_t node)
    {
        return { .destination = address(node), .payload = text_payload("hi") };
    }

    /// Makes, or restarts, a node with d_config.
    void boot(size_t node, uint32_t first_counter = 1000)
    {
        d_config.private_key = key_of(static_cast<uint8_t>(node + 1));
        d_config.seed = node;
        d_nodes[node] = std::make_unique<Node>(d_config, counting_from(first_counter));
    }

    void connect(size_t a, size_t b)
    {
        for (const size_t node : { a, b }) {
            if (!d_nodes.contains(node))
                boot(node);
        }
        d_links.insert({ { a, b }, { b, a } });
    }

    void line(size_t nodes)
    {
        for (size_t node = 1; node < nodes; ++node)
            connect(node - 1, node);
    }

    Node& node(size_t index) { return *d_nodes.at(index); }

    /// Runs until all is quiet. d_sent then holds what went on the air.
    void run()
    {
        d_sent.clear();
        for (Time next = d_now; next != never;) {
            d_now = std::max(d_now, next);
            const size_t sent_before = d_sent.size();
            next = never;
            for (const auto& [index, sender] : d_nodes) {
                if (const auto bytes = sender->poll(d_now))
                    transmit(index, *bytes);
                next = std::min(next, sender->next_deadline());
            }
            if (d_sent.size() > sent_before)
                next = d_now; // Those who heard something must be polled again.
        }
    }

    Report exchange(size_t from, const Message& message)
    {
        EXPECT_EQ(node(from).send(message, d_now).refusal(), std::nullopt);
        run();
        const auto reports = node(from).take_reports();
        EXPECT_EQ(reports.size(), 1);
        return reports.at(0);
    }

    /// What a node sent in the last run, of one type.
    std::vector<Packet> sent_by(size_t index, PacketType type) const
    {
        std::vector<Packet> packets;
        for (const Sent& sent : d_sent) {
            if (sent.node == index && sent.packet.type == type)
                packets.push_back(sent.packet);
        }
        return packets;
    }

    NodeConfig d_config{ .callsign = hex("1eab"),
                         .channel_keys = { key_of(0xC0) },
                         .timing = test_timing };
    std::map<size_t, std::unique_ptr<Node>> d_nodes;
    std::set<std::pair<size_t, size_t>> d_links; ///< From, to.
    std::function<bool(const Sent&)> d_is_lost = [](const Sent&) { return false; };
    double d_snr_db = 20;
    std::vector<Sent> d_sent;
    Time d_now = start;

private:
    void transmit(size_t from, const Bytes& bytes)
    {
        d_sent.push_back({ from, *Packet::parse(bytes) });
        if (d_is_lost(d_sent.back()))
            return;
        for (const auto& [index, receiver] : d_nodes) {
            if (d_links.contains({ from, index }))
                receiver->receive(bytes, { .snr_db = d_snr_db }, d_now);
        }
    }
};

} // namespace gr::hamnet70::mesh
