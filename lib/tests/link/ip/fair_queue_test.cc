// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/fair_queue.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

const Time start = Time() + std::chrono::hours(1);

class Queue : public testing::Test
{
protected:
    void
    push(uint32_t number, uint16_t port, size_t size = 1500, uint8_t dscp = 0, Time now = start)
    {
        IpHeader header = flow;
        header.dscp = dscp;
        const Bytes packet = numbered_packet(header, size, number, port);
        queue.push(packet, parse_ip_header(packet).value(), now);
    }
    uint32_t pop(Time now = start) { return number_of(queue.pop(now, seconds(0.5)).value()); }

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
        const Bytes packet = queue.pop(start, seconds(1)).value();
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
            queue.push(packet, parse_ip_header(packet).value(), start);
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

TEST_F(Queue, CodelDropsFromAStandingQueueOnly)
{
    const auto run = [this](uint32_t backlog) {
        for (uint32_t tick = 0; tick < 100; tick++) {
            const Time now = start + tick * seconds(0.1);
            while (queue.packets() < backlog)
                push(tick, 1, 1500, 0, now);
            pop(now);
        }
        return counters[Counter::dropped_codel];
    };
    EXPECT_EQ(run(4), 0U);
    queue.drop_all(Counter::dropped_disconnected);
    EXPECT_GT(run(20), 5U);
}

} // namespace
} // namespace gr::hamnet70::link
