// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/framing.h"
#include "mesh/wire/payload.h"
#include "tests/mesh/support.h"

#include <map>
#include <memory>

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
    static Bytes call(std::string_view text) { return parse_callsign(text).value(); }
    static Message text_to(size_t node, std::string_view text = "hi")
    {
        return { .destination = address(node), .payload = text_payload(text) };
    }
    static Message chat(std::string_view text = "cq")
    {
        return { .channel = 0, .payload = text_payload(text) };
    }

    /// Makes, or restarts, a node with d_config and whatever it has stored.
    void boot(size_t node, uint32_t first_counter = 1000)
    {
        d_config.private_key = key_of(static_cast<uint8_t>(node + 1));
        d_config.seed = 3 * d_boots++;
        Disk& disk = d_disks[node];
        d_nodes[node] = std::make_unique<Node>(
            d_config, counting_from(first_counter),
            StateSinks{ .replay = adding_to(disk.replay), .contacts = adding_to(disk.contacts) });
        Node& booted = *d_nodes[node];
        for (const std::string& record : disk.replay)
            booted.replay_guard().restore(record, d_now);
        for (const std::string& record : disk.contacts)
            booted.contacts().restore(record, d_now);
        booted.learn_contacts();
    }

    void boot_as(size_t node, std::string_view callsign, uint32_t first_counter = 1000)
    {
        d_config.callsign = call(callsign);
        boot(node, first_counter);
    }

    /// Replaces a node's stored changes by the records of its present state.
    void compact(size_t index)
    {
        Disk& disk = d_disks[index] = {};
        node(index).replay_guard().store(adding_to(disk.replay));
        node(index).contacts().store(adding_to(disk.contacts));
    }

    void connect(size_t a, size_t b, double snr_db = 20)
    {
        for (const size_t node : { a, b }) {
            if (!d_nodes.contains(node))
                boot(node);
        }
        d_links[{ a, b }] = d_links[{ b, a }] = snr_db;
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

    using Texts = std::vector<std::string>;

    /// The text messages that a node has delivered since the last call.
    Texts texts_at(size_t index)
    {
        Texts texts;
        for (const Delivery& delivery : node(index).take_deliveries()) {
            if (const auto text = text_of(delivery.payload))
                texts.push_back(*text);
        }
        return texts;
    }

    /// Plays a packet to one node, and runs until all is quiet.
    void play(size_t index, const Packet& packet)
    {
        node(index).receive(packet.serialize(), { .snr_db = 20 }, d_now);
        run();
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
    std::map<std::pair<size_t, size_t>, double> d_links; ///< The SNR, by sender and receiver.
    std::function<bool(const Sent&)> d_is_lost = [](const Sent&) { return false; };
    std::vector<Sent> d_sent;
    Time d_now = start;

private:
    struct Disk {
        std::vector<std::string> replay;
        std::vector<std::string> contacts;
    };

    static RecordSink adding_to(std::vector<std::string>& records)
    {
        return [&records](const std::string& record) { records.push_back(record); };
    }

    void transmit(size_t from, const Bytes& bytes)
    {
        d_sent.push_back({ from, *Packet::parse(bytes) });
        if (d_is_lost(d_sent.back()))
            return;
        for (const auto& [index, receiver] : d_nodes) {
            if (const auto link = d_links.find({ from, index }); link != d_links.end())
                receiver->receive(bytes, { .snr_db = link->second }, d_now);
        }
    }

    std::map<size_t, Disk> d_disks;
    uint64_t d_boots = 0;
};

} // namespace gr::hamnet70::mesh
