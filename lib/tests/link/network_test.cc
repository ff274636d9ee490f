// SPDX-License-Identifier: GPL-3.0-or-later
// Our digipeater with our clients, in virtual time.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

TEST(Network, AClientLearnsItsAddressesAndBothFamiliesCross)
{
    TestNetwork network(1, [](Stations& stations) {
        stations[0].config.digipeater.dns = { ip("10.70.0.1"), ip("fd70::53") };
    });
    ASSERT_TRUE(network.connect(1));
    EXPECT_EQ(network.mac(1)->interface(),
              (Interface{ { prefix("10.70.0.2/16"), prefix("fd70::2/64") },
                          {},
                          { ip("10.70.0.1"), ip("fd70::1") },
                          { ip("10.70.0.1"), ip("fd70::53") } }));
    EXPECT_TRUE(network.delivers(0, 1, 1500));
    EXPECT_TRUE(network.delivers(1, 0, numbered_packet({ ip("fd70::2"), ip("fd70::1") }, 9000, 0)));
}

TEST(Network, LargePacketsSurviveASuddenFadeToQpsk)
{
    for (const size_t from : { 0, 1 }) {
        TestNetwork network(1);
        ASSERT_TRUE(network.connect());
        const IpHeader header{ TestNetwork::address(from), TestNetwork::address(1 - from) };
        std::vector<Bytes> sent;
        for (uint32_t i = 0; i < 14; i++)
            network.send(from, sent.emplace_back(numbered_packet(header, 1500, i)));
        network.run_for(seconds(0.2));
        network.set_level(1, 7.5);
        network.run_for(seconds(5));
        EXPECT_EQ(network.received[1 - from], sent);
        EXPECT_LT(phy::net_bits_per_symbol(network.peer(from).tx_modcod), 2.5);
    }
}

TEST(Network, EachDirectionAdaptsByItself)
{
    for (const bool extensions : { true, false }) {
        sim::LinkScenario scenario{ .config = { .extensions = extensions },
                                    .groups = { { .esn0_db = 20, .uplink_esn0_db = 8 } },
                                    .packet_bytes = 700,
                                    .duration = seconds(30) };
        EXPECT_GT(sim::run(scenario).goodput_bit_rate, extensions ? 455e3 : 248e3) << extensions;
        scenario.groups[0].traffic = { .upload = true };
        EXPECT_GT(sim::run(scenario).goodput_bit_rate, extensions ? 182e3 : 122e3) << extensions;
    }
}

TEST(Network, RoutesBetweenClientsAndToTheirSubnets)
{
    TestNetwork network(2, [](Stations& stations) {
        stations[0].config.digipeater.reservations[1].subnets = { prefix("192.0.2.0/24") };
    });
    ASSERT_TRUE(network.connect());
    EXPECT_TRUE(network.delivers(1, 2));
    EXPECT_TRUE(
        network.delivers(1, 2, numbered_packet({ ip("10.70.0.2"), ip("192.0.2.9") }, 100, 0)));
    EXPECT_TRUE(network.received[0].empty());
    EXPECT_TRUE(
        network.delivers(2, 0, numbered_packet({ ip("192.0.2.9"), ip("198.51.100.1") }, 100, 0)));
    EXPECT_EQ(network.mac(0)->interface().routes, std::vector{ prefix("192.0.2.0/24") });
    EXPECT_FALSE(
        network.delivers(0, 1, numbered_packet({ ip("10.70.0.1"), ip("10.70.0.99") }, 100, 0)));
    EXPECT_EQ(network.count(0, "dropped_no_route"), 1U);
}

TEST(Network, ForeignSourceAddressesAreDropped)
{
    TestNetwork network(2, [](Stations& stations) {
        stations[0].config.digipeater.reservations[0].subnets = { prefix("10.0.0.0/8") };
    });
    ASSERT_TRUE(network.connect());
    for (const char* source : { "10.70.0.3", "10.70.0.1", "10.70.0.99", "192.0.2.1" })
        EXPECT_FALSE(
            network.delivers(1, 0, numbered_packet({ ip(source), ip("10.70.0.1") }, 100, 0)))
            << source;
    EXPECT_EQ(network.count(0, "dropped_wrong_source"), 4U);
}

TEST(Network, ClientToClientTrafficCanBeForbidden)
{
    TestNetwork network(
        2, [](Stations& stations) { stations[0].config.digipeater.client_to_client = false; });
    ASSERT_TRUE(network.connect());
    EXPECT_FALSE(network.delivers(1, 2));
    EXPECT_TRUE(network.received[0].empty());
}

TEST(Network, MulticastIsCopiedToEachClientWithinItsRate)
{
    TestNetwork network(3);
    ASSERT_TRUE(network.connect());
    network.send(1, numbered_packet({ ip("fd70::2"), ip("ff02::1") }, 100, 0));
    network.run_for(seconds(1));
    for (size_t station = 0; station < 4; station++)
        EXPECT_EQ(network.received[station].size(), station == 1 ? 0U : 1U);
    for (uint32_t i = 0; i < 100; i++)
        network.send(0, numbered_packet({ ip("10.70.0.1"), ip("224.0.0.251") }, 500, i));
    network.run_for(seconds(2));
    EXPECT_EQ(network.received[1].size() + network.count(0, "dropped_multicast_limit"), 100U);
    EXPECT_EQ(network.received[1].size(), 6U);
}

TEST(Network, AllowAndDenyListsDecideWhoConnects)
{
    TestNetwork network(3, [](Stations& stations) {
        stations[0].config.digipeater.allow = { "N0AA?" };
        stations[0].config.digipeater.deny = { "N0AAB" };
        stations[3].config.call = call("N0BBB");
    });
    network.run_for(seconds(30));
    EXPECT_TRUE(network.connected(1));
    for (const size_t refused : { 2, 3 }) {
        EXPECT_FALSE(network.connected(refused));
        ASSERT_EQ(network.events[refused].size(), 1U);
        EXPECT_EQ(network.events[refused][0].detail, "refused");
    }
    EXPECT_LT(network.count(0, "requests_refused"), 15U);
    EXPECT_TRUE(network.was_warned(0, "by allow or deny"));
}

TEST(Network, EitherEndClosesInOrderAfterItsQueue)
{
    for (const size_t closer : { 0, 1 }) {
        TestNetwork network(1);
        ASSERT_TRUE(network.connect());
        for (uint32_t i = 0; i < 20; i++)
            network.send(closer, numbered_packet({ TestNetwork::address(closer),
                                                   TestNetwork::address(1 - closer) },
                                                 1000, i));
        network.act(closer, [&](Mac& mac) { mac.shut_down(network.now()); });
        EXPECT_TRUE(network.run_until([&] { return network.mac(closer)->finished(network.now()); },
                                      seconds(2)));
        network.run_for(seconds(10));
        EXPECT_EQ(network.received[1 - closer].size(), 20U);
        EXPECT_EQ(network.events[0].back().detail, "closed");
        EXPECT_FALSE(network.connected(1));
    }
}

TEST(Network, AClientStaysUntilALostDisconnectHasBeenRepeated)
{
    for (const Dialect dialect : dialects) {
        for (const int losses : { 0, 1, 3 }) {
            TestNetwork network(2, [&](Stations& stations) { speak(stations, dialect); });
            ASSERT_TRUE(network.connect());
            sim::LinkTraffic traffic(network, { {}, { .download = true } }, 1500);
            network.run_for(seconds(2));
            int seen = 0;
            network.filter = [&](size_t, const Frame& frame) {
                return frame.management() == Management::disconnect && seen++ < losses;
            };
            network.act(1, [&](Mac& mac) { mac.shut_down(network.now()); });
            EXPECT_TRUE(network.run_until([&] { return network.mac(1)->finished(network.now()); },
                                          seconds(dialect == Dialect::selective ? 1.5 : 4)));
            EXPECT_EQ(network.events[0].back().detail, "closed") << losses;
        }
    }
}

TEST(Network, SilenceEndsAConnectionAtBothEnds)
{
    TestNetwork network(1);
    ASSERT_TRUE(network.connect());
    network.set_level(1, -10);
    network.run_for(seconds(29));
    EXPECT_EQ(network.peer(0).state, "silent");
    network.run_for(seconds(3));
    EXPECT_EQ(network.events[0].back().detail, "timed out");
    EXPECT_EQ(network.events[1].back().detail, "timed out");
}

TEST(Network, LinksAreBackWithinTenSecondsOfAnyFault)
{
    for (uint64_t seed = 0; seed < 36; seed++) {
        SCOPED_TRACE(seed);
        TestNetwork network(3,
                            [&](Stations& stations) {
                                stations[0].config.extensions = seed % 4 != 3;
                                stations[0].config.digipeater.reservations.clear();
                            },
                            { .seed = seed });
        ASSERT_TRUE(network.connect());
        const Interface before = network.mac(2)->interface();
        network.run_for(seconds(0.7) * seed);
        const size_t victim = seed % 3; // the digipeater, a client, or the channel
        victim < 2 ? network.switch_off(victim) : void(network.channel().extra_loss = 1);
        network.run_for(seconds(seed % 2 == 0 ? 3 : 45));
        victim < 2 ? network.switch_on(victim) : void(network.channel().extra_loss = 0);
        network.run_for(seconds(9));
        const auto peers = network.mac(0)->status(network.now()).peers;
        EXPECT_EQ(std::count_if(peers.begin(), peers.end(),
                                [](auto& peer) { return peer.state == "connected"; }),
                  3);
        EXPECT_EQ(network.mac(2)->interface(), before);
    }
}

TEST(Network, BusyClientsAreBackSoonAfterTheDigipeaterRestarts)
{
    for (uint64_t seed = 1; seed <= 24; seed++) {
        TestNetwork network(3,
                            [](Stations& stations) {
                                for (auto& station : stations)
                                    station.hidden = true;
                            },
                            { .seed = seed });
        sim::LinkTraffic traffic(
            network, { { .upload = true }, { .download = true }, { .ping = seed % 2 == 0 } }, 1500);
        network.run_for(seconds(8 + 0.17 * static_cast<double>(seed)));
        network.switch_off(0);
        network.run_for(seconds(2));
        network.switch_on(0);
        EXPECT_TRUE(network.connect(7)) << seed;
    }
}

TEST(Network, TimeoutsFollowEachClientsTurnaround)
{
    const std::array turnarounds_s{ 0.001, 0.03, 0.3 };
    TestNetwork network(3, [&](Stations& stations) {
        for (size_t i = 0; i < 3; i++)
            stations[i + 1].turnaround = seconds(turnarounds_s[i]);
    });
    ASSERT_TRUE(network.connect());
    const uint64_t timeouts = network.count(0, "reply_timeouts");
    network.run_for(seconds(30));
    EXPECT_EQ(network.count(0, "reply_timeouts"), timeouts);
    for (size_t i = 0; i < 3; i++)
        EXPECT_NEAR(network.peer(0, i).turnaround_s.value(), turnarounds_s[i], 0.002);

    network.station(1).turnaround = seconds(0.25);
    EXPECT_TRUE(network.delivers(1, 0, 1500, 10));
    network.run_for(seconds(60));
    EXPECT_NEAR(network.peer(0).turnaround_s.value(), 0.25, 0.01);
}

TEST(Network, PollingBacksOffWhileIdle)
{
    TestNetwork network(1);
    ASSERT_TRUE(network.connect());
    const auto polls_in_two_seconds = [&] {
        const uint64_t before = network.count(0, "frames_sent");
        network.run_for(seconds(2));
        return network.count(0, "frames_sent") - before;
    };
    EXPECT_GT(polls_in_two_seconds(), 35U);
    network.run_for(seconds(40));
    EXPECT_LE(polls_in_two_seconds(), 2U);
    EXPECT_TRUE(network.delivers(0, 1, 100, 0.5));
    EXPECT_GT(polls_in_two_seconds(), 35U);
}

TEST(Network, DatagramsCrossWithAndWithoutAConnection)
{
    for (const bool connected : { true, false }) {
        TestNetwork network(2, [&](Stations& stations) {
            if (!connected)
                stations[1].config.only_digipeater = call("N0ELSE");
        });
        std::set<std::pair<size_t, uint8_t>> heard;
        network.on_datagram = [&](size_t station, const Datagram& datagram) {
            EXPECT_EQ(datagram.payload, hex("c0ffee"));
            heard.insert({ station, datagram.protocol });
        };
        network.run_for(seconds(30.5));
        EXPECT_EQ(network.connected(1), connected);
        network.act(
            1, [](Mac& mac) { mac.send_datagram({ .protocol = 0xFD, .payload = hex("c0ffee") }); });
        network.run_for(seconds(2));
        network.act(0, [](Mac& mac) {
            mac.send_datagram({ .dst = call("N0AAA"), .protocol = 0xFE, .payload = hex("c0ffee") });
        });
        network.run_for(seconds(1));
        EXPECT_EQ(heard, (decltype(heard){ { 0, 0xFD }, { 2, 0xFD }, { 1, 0xFE } }));
    }
}

TEST(Network, ASteadyStreamOfDatagramsGetsThrough)
{
    for (const size_t from : { 0, 1 }) {
        TestNetwork network(1);
        size_t heard = 0;
        network.on_datagram = [&](size_t, const Datagram&) { heard++; };
        network.run_for(seconds(30));
        const Datagram datagram{ .dst = network.station(1 - from).config.call,
                                 .protocol = 0xFD,
                                 .payload = Bytes(55) };
        for (int i = 0; i < 500; i++) {
            network.act(from, [&](Mac& mac) { mac.send_datagram(datagram); });
            network.run_for(seconds(0.03));
        }
        network.run_for(seconds(1));
        EXPECT_EQ(heard, 500U);
    }
}

TEST(Scenario, GoBackNNearsTheCeilingInEitherDirection)
{
    for (const char* traffic : { "download", "upload" }) {
        const auto result =
            sim::run({ .config = { .selective_repeat = false },
                       .groups = { { .traffic = *sim::TrafficPattern::parse(traffic) } } });
        EXPECT_GT(result.goodput_bit_rate, 0.95 * 292e3) << traffic;
    }
}

TEST(Scenario, StrongAndWeakClientsGetEqualAirtime)
{
    const auto result =
        sim::run({ .groups = { { .esn0_db = 25 },
                               { .esn0_db = 6.5 },
                               { .esn0_db = 10, .traffic = { .upload = true } } } });
    EXPECT_GT(result.airtime_fairness, 0.98);
    EXPECT_GT(result.clients[0].download_bit_rate, 1.8 * result.clients[2].upload_bit_rate);
}

TEST(Network, ASlowerClientGetsIntoASaturatedNetwork)
{
    // The full window falls due after 20 s, and waits for the next beacon and the burst before it.
    for (const auto& [turnaround_s, limit_s] :
         { std::pair{ 0.01, 10 }, { 0.02, 10 }, { 0.03, 23 }, { 0.3, 23 } }) {
        for (uint64_t seed = 1; seed <= 5; seed++) {
            TestNetwork network(2, {}, { .seed = seed });
            sim::LinkTraffic traffic(network, { { .download = true } }, 1500);
            network.switch_off(2);
            network.run_for(seconds(7.3) * seed);
            network.station(2).turnaround = seconds(turnaround_s);
            network.switch_on(2);
            EXPECT_TRUE(network.connect(limit_s)) << turnaround_s << " s, seed " << seed;
        }
    }
}

} // namespace

} // namespace gr::hamnet70::link
