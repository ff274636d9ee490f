// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/backlog.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

using namespace std::string_literals;

class Queue : public testing::Test
{
protected:
    void push(uint32_t number, uint16_t port, size_t size = 1500, uint8_t dscp = 0)
    {
        IpHeader header = flow;
        header.dscp = dscp;
        const Bytes packet = numbered_packet(header, size, number, port);
        queue.push(packet, parse_ip_header(packet).value());
    }
    uint32_t pop() { return number_of(queue.pop().value()); }

    Counters counters;
    FairQueue queue{ 60'000, true, counters };
};

TEST_F(Queue, ANewFlowOvertakesABacklogAndVoiceOvertakesBoth)
{
    for (uint32_t i = 0; i < 10; i++)
        push(i, 1);
    EXPECT_EQ(pop(), 0U);
    push(100, 2, 84);
    push(200, 3, 84, expedited_forwarding);
    EXPECT_EQ(pop(), 200U);
    EXPECT_EQ(pop(), 100U);
    EXPECT_EQ(pop(), 1U);
}

TEST_F(Queue, FlowsShareByBytesAndVoiceCannotStarveThem)
{
    for (uint32_t i = 0; i < 100; i++) {
        push(0, 1, 100);
        if (i < 10)
            push(1, 2, 1000);
        if (i < 60)
            push(2, 3, 500, expedited_forwarding);
    }
    std::array<double, 3> bytes{};
    while (bytes[2] < 30'000) {
        const Bytes packet = queue.pop().value();
        bytes[number_of(packet)] += static_cast<double>(packet.size());
    }
    EXPECT_GT(bytes[0], 1000);
    EXPECT_GT(bytes[1], 1000);
    EXPECT_GT(bytes[0] + bytes[1], 0.25 * bytes[2]);
}

TEST_F(Queue, WhenFullTheLongestFlowLoses)
{
    push(1000, 2, 84);
    for (uint32_t i = 0; i < 100; i++)
        push(i, 1);
    EXPECT_EQ(queue.packets(), 40U);
    EXPECT_EQ(counters[Counter::dropped_queue_full], 61U);
    EXPECT_EQ(pop(), 1000U);
    EXPECT_EQ(pop(), 61U);
}

TEST_F(Queue, OnlyABareAckIsReplacedAndOnlyByALaterOne)
{
    const auto replaced = [this](const char* older, const char* newer) {
        for (const char* rest : { older, newer }) {
            Bytes tcp = hex("c0011b5800000001");
            append(tcp, hex(rest));
            const Bytes packet = make_ip_packet({ flow.src, flow.dst, 0, ip_protocol::tcp }, tcp);
            queue.push(packet, parse_ip_header(packet).value());
        }
        const bool result = queue.packets() == 1;
        queue.drop_all(Counter::dropped_disconnected);
        return result;
    };
    const char* const later = "000010005010ffff00000000";
    EXPECT_TRUE(replaced("000008005010ffff00000000", later));
    EXPECT_TRUE(replaced("fffff8008010ffff000000000101080a0000000100000002", later));
    EXPECT_FALSE(replaced(later, later));
    EXPECT_FALSE(replaced("000018005010ffff00000000", later));
    EXPECT_FALSE(replaced("000008005010ffff0000000042", later));                       // data
    EXPECT_FALSE(replaced("000008005011ffff00000000", later));                         // FIN
    EXPECT_FALSE(replaced("000008005050ffff00000000", later));                         // ECN echo
    EXPECT_FALSE(replaced("000008008010ffff000000000101050a0000090000000a00", later)); // SACK
    EXPECT_EQ(counters[Counter::dropped_redundant_ack], 2U);
}

TEST_F(Queue, ManyTinyFlowsStayBounded)
{
    for (uint16_t port = 0; port < 5000; port++)
        push(port, port, 28);
    EXPECT_EQ(queue.packets() + counters[Counter::dropped_queue_full], 5000U);
    EXPECT_LE(queue.packets(), 2048U);
}

TEST(Ecn, OnlyAFlowThatOffersItIsMarked)
{
    for (const auto& [before, after] :
         { std::pair{ "4502001400004000401126490a4600010a460002"s,
                      "4503001400004000401126480a4600010a460002"s },
           { "6b900000" + std::string(72, '0'), "6bb00000" + std::string(72, '0') } }) {
        Bytes packet = hex(before.c_str());
        EXPECT_TRUE(mark_congestion(packet));
        EXPECT_EQ(to_hex(packet), after);
    }
    Bytes plain = numbered_packet(flow, 100, 0);
    EXPECT_FALSE(mark_congestion(plain));
}

/// Twelve packets leave every 0.3 s.
class Bursts : public testing::Test
{
protected:
    void push(size_t packets, bool offers_ecn = false)
    {
        Bytes packet = numbered_packet(flow, 1500, 0);
        packet[1] = offers_ecn ? 2 : 0;
        while (packets-- > 0)
            backlog.push(packet, parse_ip_header(packet).value());
    }

    void turn()
    {
        backlog.begin_turn(now);
        for (int i = 0; i < 12; i++)
            if (const auto packet = backlog.pop())
                marks += (*packet)[1] == 3 ? 1 : 0;
        backlog.end_turn(now);
        now += seconds(0.3);
    }

    Config config;
    Counters counters;
    Backlog backlog{ config, counters };
    Time now = an_hour;
    unsigned marks = 0;
};

TEST_F(Bursts, NeitherWaitingForTheNextNorOneLargeHeapIsAStandingQueue)
{
    push(2);
    for (int i = 0; i < 100; i++) {
        push(12);
        turn();
    }
    push(50);
    for (int i = 0; i < 5; i++)
        turn();
    EXPECT_EQ(counters[Counter::dropped_codel], 0U);
}

TEST_F(Bursts, WhatAFadeHasHeldUpDrainsNearlyWhole)
{
    push(85);
    for (int i = 0; i < 8; i++)
        turn();
    EXPECT_LE(counters[Counter::dropped_codel], 1U);
}

TEST_F(Bursts, ASenderThatSpeedsUpNeverHasMoreThanABurstLeftOver)
{
    for (const size_t packets : { 10, 20, 24, 24, 24 }) {
        push(packets);
        turn();
        EXPECT_LE(backlog.packets(), 12U);
    }
}

TEST_F(Bursts, WhatTcpRepeatsIsNotDroppedAgain)
{
    const auto push_segments = [this](uint32_t first, uint32_t count) {
        for (uint32_t i = first; i < first + count; i++) {
            Bytes tcp = hex("c0011b58");
            append_be(tcp, 0xFFFF0000U + 1460 * i, 4);
            append(tcp, hex("000000015010"));
            tcp.resize(1480);
            const Bytes packet = make_ip_packet({ flow.src, flow.dst, 0, ip_protocol::tcp }, tcp);
            backlog.push(packet, parse_ip_header(packet).value());
        }
    };
    push_segments(0, 20);
    turn();
    push_segments(20, 40);
    turn();
    const uint64_t dropped = counters[Counter::dropped_codel];
    ASSERT_GT(dropped, 20U);
    push_segments(39, 20);
    turn();
    EXPECT_EQ(counters[Counter::dropped_codel], dropped);
}

TEST_F(Bursts, AStandingQueueIsMarkedWhereItCanBeAndElseDropped)
{
    for (const bool offers_ecn : { true, false }) {
        backlog.drop_all(Counter::dropped_disconnected);
        for (int i = 0; i < 10; i++) {
            push(18 - backlog.packets(), offers_ecn);
            turn();
        }
        EXPECT_EQ(counters[Counter::dropped_codel] == 0, offers_ecn);
        EXPECT_GT(marks, 0U);
    }
}

} // namespace
} // namespace gr::hamnet70::link
