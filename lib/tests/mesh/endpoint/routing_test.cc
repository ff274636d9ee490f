// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/mesh/test_mesh.h"

namespace gr::hamnet70::mesh {
namespace {

using enum PacketType;
using Routing = TestMesh;

Bytes beacon(uint8_t number, const std::string& hops = "30")
{
    Bytes bytes = hex("c1" + hops + "112200 425cac");
    bytes[4] = number;
    return bytes;
}

TEST_F(Routing, APacketIsCachedOnAcceptanceAndOnlyThen)
{
    boot(0);
    node(0).receive(beacon(1, "03"), {}, d_now);
    node(0).receive(beacon(1), {}, d_now);
    node(0).receive(beacon(1), {}, d_now);
    EXPECT_EQ(node(0).counters()[Reason::no_flood_hops], 1);
    EXPECT_EQ(node(0).counters()[Reason::duplicate], 1);
    EXPECT_EQ(node(0).counters().transmitted, 0);
    run();
    EXPECT_EQ(d_sent.size(), 1);
}

TEST_F(Routing, AFullQueueRefusesWithoutCaching)
{
    boot(0);
    for (uint8_t i = 0; i <= TransmitQueue::capacity; ++i)
        node(0).receive(beacon(i), {}, d_now);
    EXPECT_EQ(node(0).counters()[Reason::queue_full], 1);
    run();
    node(0).receive(beacon(TransmitQueue::capacity), {}, d_now);
    run();
    EXPECT_EQ(d_sent.size(), 1);
}

TEST_F(Routing, BothEndsLearnTheRouteFromOneExchange)
{
    line(4);
    exchange(0, text_to(3));
    EXPECT_TRUE(exchange(0, text_to(3)).acknowledged);
    EXPECT_EQ(to_hex(d_sent.at(0).packet.remaining_route()), to_hex(hint(1)) + to_hex(hint(2)));
    EXPECT_TRUE(exchange(3, text_to(0)).acknowledged);
    EXPECT_EQ(to_hex(d_sent.at(0).packet.remaining_route()), to_hex(hint(2)) + to_hex(hint(1)));
    EXPECT_EQ(d_sent.size(), 6);
}

TEST_F(Routing, TheLaterLastHintRuleWorksEndToEnd)
{
    d_config.repeater.last_hint_rule = LastHintRule::routed_hop;
    line(4);
    exchange(0, text_to(3));
    EXPECT_TRUE(exchange(0, text_to(3)).acknowledged);
    EXPECT_EQ(sent_by(2, unicast_ack_requested).at(0).flood_hops, (FloodHops{ .remaining = 1 }));
}

TEST_F(Routing, NeighboursNeedNoRepeater)
{
    line(3);
    exchange(0, text_to(1));
    EXPECT_TRUE(exchange(0, text_to(1)).acknowledged);
    ASSERT_EQ(d_sent.size(), 2);
    EXPECT_FALSE(d_sent[0].packet.is_routed());
}

TEST_F(Routing, ABeaconTeachesARoute)
{
    line(3);
    exchange(2, {});
    exchange(0, text_to(2));
    EXPECT_EQ(to_hex(d_sent.at(0).packet.remaining_route()), to_hex(hint(1)));
}

TEST_F(Routing, WithoutATraceTheDistanceAndRegionAreLearnt)
{
    Routes routes(d_config);
    routes.learn(address(0), packet_of("c1 52 112233 b27853"), {}, start);
    const Route route = routes.choose(address(0), {}, start);
    EXPECT_EQ(route.flood_hops, 3);
    EXPECT_EQ(route.region, 0x7853);
    EXPECT_FALSE(routes.knows(address(0), at(3600)));

    routes.learn(address(1), packet_of("c1 52 112233 30"), {}, start);
    EXPECT_FALSE(routes.knows(address(1), start));
}

TEST_F(Routing, OnlyAStrongShortCutIsTaken)
{
    Routes routes(d_config);
    const Packet overheard = packet_of("c1 20 112233 22 aaaa 14 bbbb cccc");
    routes.learn(address(0), overheard, { .snr_db = 6 }, start);
    EXPECT_EQ(routes.choose(address(0), {}, start).hints, hex("cccc bbbb aaaa"));
    routes.learn(address(0), overheard, { .snr_db = 20 }, start);
    EXPECT_EQ(routes.choose(address(0), {}, start).hints, hex("aaaa"));
}

TEST_F(Routing, ASourceRouteMayEndInAFlood)
{
    line(5);
    Packet packet = packet_of("c0 112233 425cac");
    Bytes route = hint(1);
    append(route, hint(2));
    Route{ .hints = route, .flood_hops = 2 }.apply_to(packet, false);
    node(1).receive(packet.serialize(), {}, d_now);
    run();
    EXPECT_EQ(node(4).counters().delivered, 1);
    EXPECT_EQ(node(3).counters().forwarded, 1);
    EXPECT_EQ(node(0).counters().forwarded + node(4).counters().forwarded, 0);
}

TEST_F(Routing, AFailedRouteIsReplacedByFloodingTheSamePacket)
{
    line(3);
    exchange(0, text_to(2));
    d_nodes.erase(1);
    connect(0, 3);
    connect(3, 2);
    EXPECT_TRUE(exchange(0, text_to(2)).acknowledged);

    const auto attempts = sent_by(0, unicast_ack_requested);
    ASSERT_EQ(attempts.size(), 5);
    EXPECT_EQ(attempts[3], attempts[0]);
    const Packet& retry = attempts[4];
    EXPECT_EQ(retry.security, attempts[0].security);
    EXPECT_EQ(retry.payload, attempts[0].payload);
    EXPECT_EQ(retry.trailer, attempts[0].trailer);
    EXPECT_FALSE(retry.options.contains(OptionNumber::source_route));
    EXPECT_TRUE(retry.options.contains(OptionNumber::route_retry));
    EXPECT_TRUE(retry.options.contains(OptionNumber::trace_route));
    EXPECT_EQ(retry.flood_hops, (FloodHops{ .remaining = 5 }));

    exchange(0, text_to(2));
    EXPECT_EQ(to_hex(d_sent.at(0).packet.remaining_route()), to_hex(hint(3)));
}

TEST_F(Routing, ARouteRetryPassesRepeatersThatSawTheFirstAttempt)
{
    line(4);
    exchange(0, text_to(3));
    d_nodes.erase(2);
    connect(1, 4);
    connect(4, 3);
    EXPECT_TRUE(exchange(0, text_to(3)).acknowledged);
    EXPECT_EQ(node(0).counters().route_retries, 1);
}

TEST_F(Routing, ALostAckCausesNoSecondDelivery)
{
    line(4);
    exchange(0, text_to(3));
    node(3).take_deliveries();
    d_is_lost = [&](const Sent& sent) {
        return sent.node == 1 && sent.packet.type == ack && node(0).counters().route_retries == 0;
    };
    EXPECT_TRUE(exchange(0, text_to(3)).acknowledged);
    EXPECT_EQ(node(0).counters().route_retries, 1);
    EXPECT_EQ(node(3).take_deliveries().size(), 1);
}

TEST_F(Routing, AnAckGetsRoundALinkThatWorksOneWay)
{
    line(3);
    d_links[{ 0, 2 }] = 20;
    EXPECT_TRUE(exchange(0, text_to(2)).acknowledged);
    EXPECT_EQ(node(2).take_deliveries().size(), 1);
}

TEST_F(Routing, AnAckLeavesAPathOfRepeatersThatWorksOneWay)
{
    connect(0, 1);
    connect(0, 2);
    connect(2, 3);
    connect(3, 4);
    d_links[{ 1, 4 }] = 20;
    for (int i = 0; i < 20; ++i)
        EXPECT_TRUE(exchange(0, text_to(4)).acknowledged) << i;
    EXPECT_EQ(texts_at(4).size(), 20);
    EXPECT_LE(node(0).counters().route_retries, 1);
}

TEST_F(Routing, ADefaultRegionAnywhereOnTheWayLetsAcksBack)
{
    // A flood with a region ends at a repeater without one, so those behind take any.
    for (size_t regional = 0; regional < 5; ++regional) {
        for (size_t index = 0; index < 5; ++index) {
            d_config.repeater = { .any_region = index > regional };
            if (index == regional)
                d_config.repeater.default_region = 0x7853;
            boot(index, static_cast<uint32_t>(1000 * regional));
        }
        line(5);
        for (int i = 0; i < 3; ++i)
            EXPECT_TRUE(exchange(0, text_to(4)).acknowledged) << regional;
        EXPECT_EQ(node(0).counters().route_retries, 0) << regional;
    }
}

TEST_F(Routing, AMessageToAStrangerTakesTheWayOnWhichItWasOverheard)
{
    line(4);
    exchange(3, text_to(9));
    EXPECT_TRUE(exchange(0, text_to(3)).acknowledged);
    EXPECT_EQ(to_hex(d_sent.at(0).packet.remaining_route()), to_hex(hint(1)) + to_hex(hint(2)));
}

TEST_F(Routing, ThereIsOnlyOneRouteRetry)
{
    line(2);
    EXPECT_EQ(exchange(0, text_to(5)).failure, Reason::no_ack);
    EXPECT_EQ(sent_by(0, unicast_ack_requested).size(), 2);
}

} // namespace
} // namespace gr::hamnet70::mesh
