// SPDX-License-Identifier: GPL-3.0-or-later
// What a digipeater does with the packets of routers, of strangers and for those who are away.
#include "link/ip/destination_queue.h"
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

/// N0AAA is a router, and N0AAB is not.
class Routing : public testing::Test
{
protected:
    void SetUp() override { ASSERT_TRUE(network.connect()); }

    void follow(const std::vector<HostRoute>& routes)
    {
        network.act(0, [&](Mac& mac) { dynamic_cast<Digipeater&>(mac).follow_routes(routes); });
    }

    bool passes(size_t from, size_t to, const char* src, const char* dst)
    {
        return network.delivers(from, to, numbered_packet({ ip(src), ip(dst) }, 100, 0), 3);
    }

    /// Source, type and code of the last packet that the station got.
    std::string last_icmp(size_t station) const
    {
        const ByteView packet = network.received[station].at(network.received[station].size() - 1);
        const IpHeader header = parse_ip_header(packet).value();
        return header.src.to_string() + " " + to_hex(packet.subspan(header.size, 2));
    }

    TestNetwork network{ 2, [](Stations& stations) {
                            stations[0].config.digipeater.reservations[0].router = true;
                        } };
};

TEST_F(Routing, LinkLocalAddressesFromCallsignsWorkAtOnceAndOthersOnceUsed)
{
    // N0AAA is 5BB9-0668 in HAM-64.
    EXPECT_EQ(network.mac(1)->interface().link_local, ip("fe80::5bb9:668:0:0"));
    EXPECT_EQ(network.mac(2)->interface().link_local, std::nullopt);
    EXPECT_TRUE(passes(0, 1, "fe80::1", "fe80::5bb9:668:0:0"));
    EXPECT_TRUE(network.received[2].empty());

    EXPECT_TRUE(passes(0, 2, "fe80::1", "fe80::b"));
    EXPECT_TRUE(passes(2, 0, "fe80::b", "ff02::1:6"));
    EXPECT_TRUE(passes(1, 2, "fe80::a", "fe80::b"));
    EXPECT_TRUE(passes(2, 0, "fe80::b", "fe80::1"));
    EXPECT_FALSE(passes(0, 1, "fe80::1", "fe80::b"));
}

TEST_F(Routing, NobodyTakesAnothersLinkLocalAddressOrAdvertisesARouter)
{
    ASSERT_TRUE(passes(0, 1, "fe80::1", "ff02::1"));
    EXPECT_FALSE(passes(2, 0, "fe80::1", "ff02::1"));
    EXPECT_FALSE(passes(2, 0, "fe80::5bb9:668:0:0", "ff02::1"));
    EXPECT_TRUE(network.was_warned(0, "another station has that address"));
    const Bytes advertisement =
        make_ip_packet({ ip("fe80::b"), ip("ff02::1"), 0, ip_protocol::icmpv6 },
                       hex("86000000400007080000000000000000"));
    EXPECT_FALSE(network.delivers(2, 1, advertisement));
    EXPECT_EQ(network.count(0, "dropped_wrong_source"), 3U);
}

TEST_F(Routing, TheHostsRoutesAreFollowedThroughRoutersOnly)
{
    follow({ { prefix("198.51.100.0/24"), ip("10.70.0.2") },
             { prefix("198.51.100.128/25"), std::nullopt },
             { prefix("192.0.2.0/24"), ip("fe80::5bb9:668:0:0") },
             { prefix("203.0.113.0/24"), ip("10.70.0.3") } });
    EXPECT_TRUE(passes(0, 1, "10.70.0.1", "198.51.100.1"));
    EXPECT_TRUE(passes(0, 1, "10.70.0.1", "192.0.2.1"));
    EXPECT_TRUE(passes(1, 0, "198.51.100.1", "10.70.0.1"));
    EXPECT_TRUE(passes(2, 1, "10.70.0.3", "198.51.100.1"));
    EXPECT_TRUE(passes(2, 0, "10.70.0.3", "198.51.100.200"));
    EXPECT_TRUE(network.warnings[0].empty());

    EXPECT_FALSE(passes(0, 2, "10.70.0.1", "203.0.113.1"));
    EXPECT_TRUE(network.was_warned(0, "set router = true in [digipeater.clients.N0AAB]"));
    EXPECT_FALSE(passes(2, 0, "203.0.113.1", "10.70.0.1"));
    EXPECT_FALSE(passes(2, 0, "198.51.100.1", "10.70.0.1"));

    reload(network, 0, [](Config& config) { config.digipeater.reservations[1].router = true; });
    network.run_for(seconds(5));
    EXPECT_TRUE(passes(0, 2, "10.70.0.1", "203.0.113.1"));
    EXPECT_TRUE(network.mac(2)->interface().link_local);
    follow({});
    EXPECT_FALSE(passes(0, 1, "10.70.0.1", "198.51.100.1"));
    EXPECT_EQ(network.count(1, "connections"), 1U);
}

TEST_F(Routing, ADefaultRouteThroughAClientGivesItNoMembersAddresses)
{
    reload(network, 0, [](Config& config) {
        config.digipeater.reservations[1].subnets = { prefix("192.0.2.0/24") };
    });
    follow({ { prefix("0.0.0.0/0"), ip("10.70.0.2") } });
    EXPECT_TRUE(passes(1, 2, "198.51.100.1", "192.0.2.1"));
    for (const char* source : { "10.70.0.3", "10.70.0.99", "192.0.2.1" })
        EXPECT_FALSE(passes(1, 0, source, "10.70.0.1")) << source;
}

TEST_F(Routing, APacketForAnAbsentMemberIsAnsweredUnlessTheHostKnowsWhereItIs)
{
    EXPECT_FALSE(passes(1, 0, "10.70.0.2", "10.70.0.9"));
    EXPECT_EQ(last_icmp(1), "10.70.0.1 0301");
    EXPECT_FALSE(passes(0, 1, "fd70::1", "fd70::9"));
    EXPECT_EQ(last_icmp(0), "fd70::9 0103");
    follow({ { prefix("10.70.0.9/32"), std::nullopt } });
    EXPECT_TRUE(passes(1, 0, "10.70.0.2", "10.70.0.9"));
}

TEST_F(Routing, AScanGetsFewErrorsAndOneLineOfTheLog)
{
    for (uint32_t i = 0; i < 1000; i++) {
        network.send(0, numbered_packet({ ip("10.70.0.1"), ip("10.70.1.0") + i }, 100, i));
        network.run_for(seconds(0.002));
    }
    EXPECT_NEAR(static_cast<double>(network.received[0].size()), 30, 2);
    EXPECT_EQ(network.count(0, "dropped_no_route"), 1000U);
    EXPECT_EQ(network.warnings[0].size(), 1U);
}

TEST_F(Routing, OfferedRoutesFollowAReloadAndNoneMayBeWide)
{
    const std::vector routes{ prefix("44.0.0.0/9"), prefix("fd44::/32") };
    reload(network, 0, [&](Config& config) { config.digipeater.routes = routes; });
    network.run_for(seconds(8));
    EXPECT_EQ(network.mac(2)->interface().offered_routes, routes);
    EXPECT_TRUE(network.mac(2)->interface().routes.empty());
    EXPECT_TRUE(client_interface({ .routes = { prefix("128.0.0.0/1") } }).offered_routes.empty());
}

TEST_F(Routing, AFixedAddressIsAnnouncedOnlyWhileItsMemberAnswers)
{
    EXPECT_EQ(join(network.mac(0)->interface().members),
              "10.70.0.2/32 fd70::2/128 10.70.0.3/32 fd70::3/128");
    network.set_level(1, -30);
    network.run_for(seconds(4));
    EXPECT_EQ(join(network.mac(0)->interface().members), "10.70.0.3/32 fd70::3/128");
    network.set_level(1, 25);
    network.run_for(seconds(2));
    EXPECT_EQ(network.mac(0)->interface().members.size(), 4U);
}

TEST_F(Routing, ChatterTakesNeitherAnothersHellosNorItsSendersOwn)
{
    for (uint32_t tick = 0; tick < 600; tick++) {
        for (uint32_t group = 0; group < 3; group++)
            network.send(1, numbered_packet({ ip("10.70.0.2"), ip("239.0.0.1") + group }, 300, 0));
        for (size_t from = 0; from < 2 && tick % 20 == 0; from++)
            network.send(from,
                         numbered_packet({ TestNetwork::address(from), ip("224.0.0.5") }, 68, 1));
        network.run_for(seconds(0.05));
    }
    network.run_for(seconds(1));
    size_t hellos = 0;
    size_t bytes = 0;
    for (const Bytes& packet : network.received[2]) {
        hellos += number_of(packet);
        bytes += packet.size();
    }
    EXPECT_EQ(hellos, 60U);
    EXPECT_NEAR(static_cast<double>(bytes), 34 * 16e3 / 8, 8e3);
}

TEST(DestinationQueue, AFloodTowardsOneCostsAnotherNeitherPacketsNorTime)
{
    DestinationQueue queue;
    size_t drops = 0;
    for (uint16_t i = 0; i < 5000; i++) {
        drops += queue.push(numbered_packet(flow, 100, 0, i)) ? 1 : 0;
        if (i == 1000)
            drops += queue.push(numbered_packet({ flow.src, ip("10.70.0.3") }, 100, 1)) ? 1 : 0;
    }
    EXPECT_EQ(drops, 5001 - DestinationQueue::max_packets);
    EXPECT_EQ(number_of(queue.pop().value()) + number_of(queue.pop().value()), 1U);
}

} // namespace
} // namespace gr::hamnet70::link
