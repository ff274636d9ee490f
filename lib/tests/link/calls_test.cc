// SPDX-License-Identifier: GPL-3.0-or-later
// Calls, alone and beside other traffic, in virtual time.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

const sim::ClientGroup caller{ .traffic = { .voice = true } };

sim::LinkResult talk(std::vector<sim::ClientGroup> groups, const Config& config = {})
{
    return sim::run({ .config = config,
                      .groups = std::move(groups),
                      .warm_up = seconds(6),
                      .duration = seconds(20) });
}

void expect_calls_within(const sim::LinkResult& result, double p95_s)
{
    for (const sim::ClientResult& client : result.clients) {
        if (client.group.traffic.voice) {
            EXPECT_LT(client.voice_delay.value().p95_s, p95_s);
            EXPECT_GT(std::min(client.download_bit_rate, client.upload_bit_rate), 0.99 * 32e3);
        }
    }
}

TEST(Calls, OneTakesLittleAirAndEightStayWithinTheirDelay)
{
    EXPECT_LT(talk({ caller }).airtime_share, 0.15);
    const auto eight = talk({ { .count = 8, .traffic = caller.traffic, .hidden = true } });
    expect_calls_within(eight, 0.11);
}

TEST(Calls, RadiosOfAllSpeedsShareARoundWithoutCollisions)
{
    std::vector groups(5, caller);
    for (size_t i = 0; i < groups.size(); i++)
        groups[i].turnaround = seconds(0.001 + 0.006 * static_cast<double>(i));
    const auto result = talk(groups);
    expect_calls_within(result, 0.13);
    EXPECT_LT(result.counters.at("frames_repeated"), 10U);
}

TEST(Calls, ShortenEveryonesBurstsWithOrWithoutRounds)
{
    for (const bool compact : { true, false }) {
        const auto result =
            talk({ caller, { .traffic = { .upload = true } } }, { .compact_calls = compact });
        expect_calls_within(result, compact ? 0.12 : 0.15);
        EXPECT_GT(result.clients[1].upload_bit_rate, compact ? 450e3 : 256e3);
    }
    const auto both =
        talk({ { .traffic = { .download = true, .ping = true, .voice = true } }, caller });
    expect_calls_within(both, 0.15);
    EXPECT_GT(both.clients[0].download_bit_rate, 420e3);
}

TEST(Calls, ArriveWholeAndInOrderUnderLossAndWithKeysOrAPeerThatHasNoRounds)
{
    for (uint64_t seed = 1; seed <= 8; seed++) {
        TestNetwork network(3,
                            [&](Stations& stations) {
                                stations[1].config.secret_key = new_secret_key();
                                stations[0].config.digipeater.reservations[0].key =
                                    public_key_of(*stations[1].config.secret_key);
                                stations[3].config.compact_calls = false;
                            },
                            { .seed = seed, .extra_loss = 0.02 * static_cast<double>(seed) });
        ASSERT_TRUE(network.connect());
        std::set<size_t> short_senders;
        network.on_burst = [&](size_t from, const Burst& burst) {
            if (parse_frame(burst[0].frame)->src.is_temporary())
                short_senders.insert(from);
        };
        std::vector<std::vector<Bytes>> sent(4);
        for (uint32_t number = 0; number < 300; number++) {
            for (size_t from = 1; from <= 3; from++) {
                const size_t to = from % 3 + 1;
                const IpFamily family = ip_families[seed % 2];
                const IpHeader header{ TestNetwork::address(from, family),
                                       TestNetwork::address(to, family), expedited_forwarding };
                network.send(
                    from, sent[to].emplace_back(numbered_packet(header, 80 + number % 7, number)));
            }
            network.run_for(seconds(0.04));
        }
        network.run_for(seconds(3));
        EXPECT_TRUE(network.received == sent) << seed;
        EXPECT_EQ(short_senders, (std::set<size_t>{ 1, 2 })) << seed;
    }
}

TEST(Calls, OtherPacketsMarkedEfLeaveTheBurstsLong)
{
    struct Habit {
        uint8_t protocol;
        size_t bytes;
        double interval_s;
        int at_once;
    };
    const auto download_beside = [](const Habit& habit, uint8_t dscp) {
        TestNetwork network(2, [](Stations& stations) {
            for (auto& station : stations)
                station.turnaround = seconds(0.025);
        });
        sim::LinkTraffic traffic(network, { { .download = true } }, 1500);
        network.on_packet = [&, measure = network.on_packet](size_t station, const Bytes& packet) {
            if (station == 1)
                measure(station, packet);
        };
        const Bytes packet = make_ip_packet(
            { TestNetwork::address(2), TestNetwork::address(0), dscp, habit.protocol },
            Bytes(habit.bytes));
        for (const Time end = network.now() + seconds(30); network.now() < end;) {
            for (int i = 0; i < habit.at_once; i++)
                network.send(2, packet);
            network.run_for(seconds(habit.interval_s));
        }
        return static_cast<double>(traffic.measurement(1).download_bytes);
    };
    for (const Habit& habit : { Habit{ ip_protocol::tcp, 68, 1, 1 },
                                { ip_protocol::tcp, 68, 0.05, 1 },
                                { ip_protocol::icmp, 64, 0.1, 1 },
                                { ip_protocol::udp, 60, 0.4, 1 },
                                { ip_protocol::udp, 60, 1, 4 },
                                { ip_protocol::udp, 1400, 0.1, 1 } })
        EXPECT_GT(download_beside(habit, expedited_forwarding), 0.95 * download_beside(habit, 0))
            << int{ habit.protocol } << " every " << habit.interval_s;
}

TEST(Calls, HaveNoLongGapsYetASlowClientGetsInAtLast)
{
    TestNetwork network(2);
    network.switch_off(2);
    network.run_for(seconds(5));
    std::vector<Time> arrivals;
    network.on_packet = [&](size_t, const Bytes& packet) {
        if (parse_ip_header(packet).value().expedited())
            arrivals.push_back(network.now());
    };
    const auto talk_beside_a_transfer = [&](uint32_t frames) {
        const IpHeader bulk{ TestNetwork::address(1), TestNetwork::address(0) };
        IpHeader voice{ bulk.dst, bulk.src };
        voice.dscp = expedited_forwarding;
        for (uint32_t number = 0; number < frames; number++) {
            network.send(0, numbered_packet(voice, 83, number));
            network.send(1, numbered_packet(bulk, 1500, number));
            network.run_for(seconds(0.06));
        }
    };
    talk_beside_a_transfer(1000);
    ASSERT_GE(arrivals.size(), 998U);
    for (size_t i = 1; i < arrivals.size(); i++)
        ASSERT_LT(to_seconds(arrivals[i] - arrivals[i - 1]), 0.2) << "frame " << i;

    network.station(2).turnaround = seconds(0.3);
    network.switch_on(2);
    talk_beside_a_transfer(1300); // 78 s
    EXPECT_TRUE(network.connected(2));
}

} // namespace
} // namespace gr::hamnet70::link
