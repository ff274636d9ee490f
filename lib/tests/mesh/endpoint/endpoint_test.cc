// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/test_mesh.h"

namespace gr::hamnet70::mesh {
namespace {

using enum PacketType;
using Endpoint = TestMesh;

/// A packet from node 0 to node 1 as another implementation might build it: with a source hint.
Packet from_stranger(PacketType type,
                     uint32_t counter,
                     const Options& options = {},
                     const Bytes& payload = { 0 })
{
    const Identity sender(key_of(1));
    const PublicKey to = public_key_of(2);
    Packet packet{ .type = type,
                   .destination = Bytes(to.begin(), to.begin() + 3),
                   .source = Bytes(sender.node_hint().begin(), sender.node_hint().end()),
                   .security = { .mic_size = 8, .frame_counter = counter },
                   .options = options,
                   .payload = payload };
    seal(packet, PacketKeys::unicast(sender.pairwise_keys(to).value()));
    return packet;
}

TEST_F(Endpoint, AUnicastCrossesRepeatersAndOnlyItsDestinationAcks)
{
    line(4);
    EXPECT_TRUE(exchange(0, text_to(3)).acknowledged);
    const auto deliveries = node(3).take_deliveries();
    ASSERT_EQ(deliveries.size(), 1);
    EXPECT_EQ(text_of(deliveries[0].payload), "hi");
    EXPECT_EQ(to_key(deliveries[0].source), address(0));
    EXPECT_EQ(deliveries[0].callsign, hex("1eab"));
    EXPECT_EQ(deliveries[0].repeaters, 2);
    EXPECT_EQ(d_sent.size(), 6);
    for (const size_t repeater : { 1, 2 }) {
        EXPECT_EQ(node(repeater).counters().acks_sent, 0);
        EXPECT_EQ(node(repeater).counters().delivered, 0);
    }
}

TEST_F(Endpoint, BroadcastsAndMulticastsReachEveryoneOnce)
{
    line(4);
    connect(0, 2);
    for (const Message& message :
         { Message{}, Message{ .channel = 0, .payload = text_payload("cq") } }) {
        EXPECT_EQ(exchange(0, message).failure, std::nullopt);
        EXPECT_TRUE(node(0).take_deliveries().empty());
        for (const size_t listener : { 1, 2, 3 })
            EXPECT_EQ(node(listener).take_deliveries().size(), 1);
    }
}

TEST_F(Endpoint, ABlindUnicastIsForOneMemberOfTheChannel)
{
    d_config.mode = Mode::unlicensed;
    line(4);
    Message message = text_to(2);
    message.channel = 0;
    EXPECT_TRUE(exchange(0, message).acknowledged);
    EXPECT_TRUE(sent_by(0, blind_unicast_ack_requested).at(0).clear_destination().empty());
    EXPECT_TRUE(sent_by(2, blind_unicast_ack_requested).empty());
    EXPECT_TRUE(node(1).take_deliveries().empty());
    EXPECT_EQ(node(2).take_deliveries().at(0).channel, 0);
}

TEST_F(Endpoint, LicensedIsTheDefaultAndNamesEveryPacketButEncryptsNone)
{
    line(3);
    exchange(0, text_to(2));
    for (const Sent& sent : d_sent) {
        EXPECT_FALSE(sent.packet.is_encrypted());
        EXPECT_TRUE(sent.packet.options.contains(OptionNumber::operator_callsign));
        EXPECT_EQ(sent.packet.options.contains(OptionNumber::station_callsign), sent.node == 1);
    }
}

TEST_F(Endpoint, ALicensedNodeNeitherDeliversNorForwardsEncryption)
{
    line(3);
    d_config.mode = Mode::unlicensed;
    boot(0);
    EXPECT_EQ(exchange(0, text_to(1)).failure, Reason::no_ack);
    EXPECT_EQ(node(1).counters().transmitted, 0);
    EXPECT_EQ(node(1).counters().delivered, 0);
    EXPECT_EQ(node(1).counters()[Reason::encrypted], node(0).counters().transmitted);
}

TEST_F(Endpoint, ASourceHintWorksOnceTheKeyIsKnown)
{
    line(2);
    const Bytes bytes = from_stranger(unicast, 1).serialize();
    node(1).receive(bytes, {}, d_now);
    EXPECT_EQ(node(1).counters()[Reason::unknown_source], 1);
    exchange(0, {});
    node(1).receive(bytes, {}, d_now);
    EXPECT_EQ(node(1).take_deliveries().back().type, unicast);
}

TEST_F(Endpoint, ForgedReplayedAndUnreadablePacketsAreCounted)
{
    d_config.peers = { address(0) };
    boot(1);
    Packet forged = from_stranger(unicast_ack_requested, 2);
    forged.payload = { 1 };
    Options critical;
    critical.add(OptionNumber{ 13 });
    for (const Packet& packet :
         { from_stranger(unicast, 1), from_stranger(unicast, 1), forged,
           from_stranger(unicast_ack_requested, 3, critical),
           packet_of("e0 0000 00 00000001 ff 112233 01020304"), packet_of("c0 112233 ff 03ff68") })
        node(1).receive(packet.serialize(), {}, d_now);
    node(1).receive(hex("c0"), {}, d_now);
    const auto counters = node(1).counters().by_name();
    for (const char* name : { "delivered", "replay", "bad_mic", "unknown_critical_option",
                              "unknown_channel", "payload_type_not_allowed", "truncated" })
        EXPECT_EQ(counters.at(name), 1) << name;
    EXPECT_EQ(counters.at("acks_sent"), 0);
}

TEST_F(Endpoint, MadeUpSourcesOnAChannelDoNotOpenTheWayForAReplay)
{
    d_config.peers = { address(0) };
    boot(1);
    node(1).receive(from_stranger(unicast, 1).serialize(), {}, d_now);
    const Channel channel(key_of(0xC0));
    for (size_t source = 0; source <= ReplayGuard::max_windows; ++source) {
        Packet packet{ .type = multicast, .channel = channel.id };
        append_be(packet.source, source, node_hint_size);
        seal(packet, PacketKeys::multicast(channel));
        node(1).receive(packet.serialize(), {}, d_now);
    }
    EXPECT_EQ(node(1).counters().delivered, ReplayGuard::max_windows + 2);
    node(1).receive(from_stranger(unicast, 1).serialize(), {}, d_now);
    EXPECT_EQ(node(1).counters()[Reason::replay], 1);
}

TEST_F(Endpoint, ADuplicateIsAckedAgainAfterAPauseButNotDelivered)
{
    d_config.peers = { address(0) };
    boot(1);
    for (const double time_s : { 0.0, 0.3, 0.5 })
        node(1).receive(from_stranger(unicast_ack_requested, 1).serialize(), {}, at(time_s));
    EXPECT_EQ(node(1).counters().acks_sent, 2);
    EXPECT_EQ(node(1).counters().delivered, 1);

    node(1).receive(from_stranger(unicast, 10).serialize(), {}, at(1));
    node(1).receive(from_stranger(unicast_ack_requested, 1).serialize(), {}, at(2));
    EXPECT_EQ(node(1).counters().acks_sent, 2);
}

TEST_F(Endpoint, AnAckWithTheWrongTagProvesNothing)
{
    boot(0);
    node(0).send(text_to(1), d_now);
    Packet forged{ .type = ack, .trailer = Packet::parse(node(0).poll(d_now).value())->trailer };
    forged.trailer.resize(8);
    node(0).receive(forged.serialize(), {}, d_now);
    run();
    EXPECT_EQ(node(0).take_reports().at(0).failure, Reason::no_ack);
}

TEST_F(Endpoint, AReplyMayCarryTheAck)
{
    d_config.peers = { address(0) };
    boot(1);
    node(1).send(text_to(0), d_now);
    Options options;
    options.add(OptionNumber::ack_mic, Packet::parse(node(1).poll(d_now).value())->ack_mic());
    node(1).receive(from_stranger(unicast, 1, options).serialize(), {}, d_now);
    EXPECT_TRUE(node(1).take_reports().at(0).acknowledged);
}

TEST_F(Endpoint, ABurstOfMessagesArrivesInOrderWithRisingCounters)
{
    line(3);
    for (uint8_t i = 0; i < Outbox::capacity; ++i)
        EXPECT_TRUE(node(0).send({ .destination = address(2), .payload = { 0, i } }, d_now));
    EXPECT_EQ(node(0).send(text_to(2), d_now).refusal(), Reason::outbox_full);
    run();
    const auto deliveries = node(2).take_deliveries();
    ASSERT_EQ(deliveries.size(), Outbox::capacity);
    for (size_t i = 0; i < deliveries.size(); ++i) {
        EXPECT_EQ(deliveries[i].payload[1], i);
        EXPECT_EQ(sent_by(0, unicast_ack_requested).at(i).security.frame_counter, 1000 + i);
    }
    EXPECT_EQ(node(0).counters().acknowledged, Outbox::capacity);
}

TEST_F(Endpoint, TheLongestMessageSurvivesTheLongestFlood)
{
    d_config.callsign = hex("8b050e897118aecc");
    d_config.flood_hops = 15;
    d_config.repeater.default_region = 1;
    line(17);
    EXPECT_TRUE(exchange(0, text_to(16)).acknowledged);
    Message message{ .destination = address(16), .payload = Bytes(255) };
    boot(0, 2000);
    while (node(0).send(message, d_now).refusal() == Reason::message_too_long)
        message.payload.pop_back();
    EXPECT_EQ(message.payload.size(), 169);
    run();
    EXPECT_TRUE(node(0).take_reports().at(0).acknowledged);
}

TEST_F(Endpoint, MessagesThatCannotBeSentAreRefusedByName)
{
    boot(0);
    EXPECT_EQ(node(0).send({ .destination = PublicKey{} }, d_now).refusal(), Reason::bad_key);
    EXPECT_EQ(node(0).send({ .channel = 1 }, d_now).refusal(), Reason::unknown_channel);
    EXPECT_EQ(node(0).send(text_to(0), d_now).refusal(), Reason::addressed_to_this_node);
    EXPECT_EQ(node(0).send({ .payload = text_payload("cq") }, d_now).refusal(),
              Reason::payload_type_not_allowed);
}

TEST_F(Endpoint, NothingIsSealedWithoutAFrameCounter)
{
    d_nodes[0] = std::make_unique<Node>(d_config, [](uint32_t) { return std::nullopt; });
    EXPECT_EQ(exchange(0, text_to(1)).failure, Reason::no_frame_counter);
    EXPECT_TRUE(d_sent.empty());
}

TEST_F(Endpoint, BadSettingsAreRefused)
{
    const auto refuses = [&](const auto& change) {
        NodeConfig config = d_config;
        change(config);
        EXPECT_THROW(Node(config, counting_from(0)), std::invalid_argument);
    };
    refuses([](NodeConfig& config) { config.callsign.clear(); });
    refuses([](NodeConfig& config) { config.flood_hops = 16; });
    refuses([](NodeConfig& config) { config.repeater.cache_size = 31; });
    refuses([](NodeConfig& config) { config.peers = { PublicKey{} }; });
}

} // namespace
} // namespace gr::hamnet70::mesh
