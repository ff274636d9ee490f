// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/path_mtu.h"
#include "sim/channel/loss_curves.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

const IpHeader flow{ ip("10.70.0.1"), ip("10.70.0.2") };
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
    EXPECT_LE(queue.packets(), 1024U);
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

TEST(Leases, SkipWhatIsTakenAndGoToTheLongestAwayWhenExhausted)
{
    const DigipeaterConfig config{ .pool = { prefix("10.0.0.2/29"), prefix("fd00::1/64") },
                                   .dns = { ip("10.0.0.3") },
                                   .reservations = {
                                       { call("N0FIX"), { ip("10.0.0.4"), ip("fd00::99") } } } };
    LeaseTable leases(config, {});
    EXPECT_EQ(leases.acquire(call("N0A")),
              (Lease{ call("N0A"), { ip("10.0.0.5"), ip("fd00::5") } }));
    EXPECT_EQ(leases.acquire(call("N0B"))->address.v4, ip("10.0.0.6"));
    EXPECT_FALSE(leases.acquire(call("N0C")));
    EXPECT_EQ(leases.acquire(call("N0FIX"))->address.v6, ip("fd00::99"));

    leases.release(call("N0B"));
    leases.release(call("N0A"));
    EXPECT_EQ(leases.acquire(call("N0C"))->address.v4, ip("10.0.0.6"));
    EXPECT_EQ(leases.acquire(call("N0A"))->address.v4, ip("10.0.0.5"));
}

TEST(Leases, SavedOnesReturnUnlessTheyNoLongerFit)
{
    const DigipeaterConfig config{ .pool = { prefix("10.0.0.1/24") } };
    LeaseTable leases(config, { { call("N0A"), { ip("10.0.0.77") } },
                                { call("N0B"), { ip("10.0.0.77") } },
                                { call("N0C"), { ip("10.9.0.5") } },
                                { call("N0D"), { ip("10.0.0.1") } } });
    EXPECT_EQ(leases.to_save(), (std::vector<Lease>{ { call("N0A"), { ip("10.0.0.77") } } }));
    EXPECT_EQ(leases.acquire(call("N0B"))->address.v4, ip("10.0.0.2"));
    EXPECT_EQ(leases.acquire(call("N0A"))->address.v4, ip("10.0.0.77"));
}

TEST(ClientInterface, IgnoresWhatWouldDivertTheHostsTraffic)
{
    const Interface interface = client_interface({ .address = { ip("10.70.0.2"), ip("::1") },
                                                   .gateway = { ip("10.70.0.1"), ip("fd70::1") },
                                                   .dns = { ip("127.0.0.1"), ip("10.70.0.1") },
                                                   .announcement = Announcement{ { 1, 64 } } });
    EXPECT_EQ(interface, (Interface{ { prefix("10.70.0.2/32") },
                                     { prefix("10.70.0.1/32") },
                                     { ip("10.70.0.1") },
                                     { ip("10.70.0.1") } }));
}

TEST(IpPacket, ChecksumMatchesRfc1071)
{
    EXPECT_EQ(ones_complement_sum(hex("0001f203f4f5f6f7")), 0xDDF2);
}

TEST(PathMtu, ClampsAnMssAtAnyAlignmentAndKeepsTheChecksumRight)
{
    for (const char* options :
         { "020405b401010101", "01020405b4010101", "0303070101020405b4000000" }) {
        Bytes tcp = hex("c0011b58"
                        "00000001"
                        "00000000"
                        "0002ffff"
                        "00000000");
        append(tcp, hex(options));
        tcp[12] = static_cast<uint8_t>(tcp.size() << 2);
        Bytes packet = make_ip_packet({ ip("fd70::2"), ip("fd70::1"), 0, ip_protocol::tcp }, tcp);
        const auto sum = [&] {
            return ones_complement_sum(ByteView(packet).subspan(8), 6 + tcp.size());
        };
        store_u16(packet, 56, ~sum());

        EXPECT_TRUE(clamp_mss(packet, 753));
        EXPECT_NE(to_hex(packet).find("020402b5"), std::string::npos) << options;
        EXPECT_EQ(sum(), 0xFFFF) << options;
        EXPECT_FALSE(clamp_mss(packet, 753));
    }
}

TEST(PathMtu, IcmpOnlyWhereTheProtocolAllows)
{
    const Bytes ipv6 = numbered_packet({ ip("fd70::1"), ip("fd70::2") }, 2000, 0);
    EXPECT_FALSE(too_big_error(ipv6, 753));
    const Bytes error = too_big_error(ipv6, 1400).value();
    EXPECT_EQ(to_hex(ByteView(error).subspan(40, 2)), "0200");
    EXPECT_EQ(read_be(ByteView(error).subspan(44, 4)), 1400U);
    EXPECT_EQ(ones_complement_sum(ByteView(error).subspan(8), 58 + error.size() - 40), 0xFFFF);
    EXPECT_FALSE(too_big_error(error, 1400));
    EXPECT_FALSE(
        too_big_error(numbered_packet({ ip("10.70.0.1"), ip("224.0.0.1") }, 1500, 0), 753));
}

TEST(Reassembler, CountsBrokenAndEndlessSequencesOfSegments)
{
    Counters counters;
    Reassembler reassembler(counters);
    const Bytes packet = numbered_packet(flow, 1000, 1);
    const auto add = [&](bool first, bool last, ByteView data) {
        return reassembler.add(serialise(Segment{ first, last, data }), true);
    };
    EXPECT_FALSE(add(false, true, packet));
    EXPECT_FALSE(add(true, false, packet));
    EXPECT_FALSE(add(true, false, ByteView(packet).first(400)));
    EXPECT_EQ(add(false, true, ByteView(packet).subspan(400)), packet);
    EXPECT_EQ(counters[Counter::dropped_bad_segment], 2U);
    for (int i = 0; i <= 20; i++)
        EXPECT_FALSE(add(i == 0, i == 20, packet));
}

TEST(RateControl, ItsModelIsWithinHalfADecibelOfTheReceiver)
{
    for (const phy::Modcod modcod : { phy::Modcod::qpsk, phy::Modcod::qam16 }) {
        const size_t bytes = phy::max_frame_bytes(modcod);
        for (double esn0_db = 4; esn0_db < 16; esn0_db += 0.25) {
            const double success = 1 - sim::frame_loss(modcod, bytes, esn0_db);
            EXPECT_LE(expected_success(modcod, bytes, esn0_db - 0.5), success + 0.01) << esn0_db;
            EXPECT_GE(expected_success(modcod, bytes, esn0_db + 0.5), success - 0.01) << esn0_db;
        }
    }
}

} // namespace

} // namespace gr::hamnet70::link
