// SPDX-License-Identifier: GPL-3.0-or-later
// Seeded runs with losses of every frame type, fading and power cuts at any moment.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

constexpr size_t clients = 2;

class Ordeal
{
public:
    explicit Ordeal(uint64_t seed)
        : d_random(seed),
          d_network(clients,
                    [this](auto& stations) { draw_stations(stations); },
                    { .seed = seed, .carrier_sense = seed % 3 == 0 ? 0.0 : 0.9 })
    {
        for (double& loss : d_loss_by_kind)
            loss = draw(0, 3) < 1 ? 0.5 : draw(0, 0.5);
        d_network.filter = [this](size_t, const Frame& frame) {
            const auto management = frame.management();
            return draw(0, 1) <
                   d_loss_by_kind[management ? 5 + size_t(*management) : size_t(frame.type)];
        };
        d_network.on_packet = [this](size_t station, const Bytes& packet) {
            check_arrival(station, packet);
        };
    }

    void run(bool with_power_cuts)
    {
        for (int step = 0; step < 400; step++) {
            const size_t client = pick(clients) + 1;
            const bool upward = pick(2) == 0;
            for (size_t count = pick(5); count > 0; count--)
                offer(upward ? client : 0, upward ? 0 : client);
            if (pick(30) == 0)
                (upward ? d_network.station(client).uplink_esn0_db
                        : d_network.station(client).downlink_esn0_db) = draw(6.5, 20);
            if (with_power_cuts && pick(60) == 0)
                cut_power(pick(clients + 1));
            d_network.run_for(seconds(draw(0, 0.3)));
        }
    }

    void expect_recovery_and_full_accounts()
    {
        // The losses go on, but the queues must drain.
        const auto drained = [this] {
            for (size_t station = 0; station <= clients; station++)
                if (d_network.mac(station) == nullptr ||
                    d_network.mac(station)->queued_packets() > 0)
                    return false;
            return true;
        };
        ASSERT_TRUE(d_network.run_until(drained, seconds(3600)));
        d_network.filter = {};
        d_network.run_for(seconds(75));
        for (size_t client = 1; client <= clients; client++) {
            for (const auto& [from, to] :
                 { std::pair{ client, size_t{ 0 } }, std::pair{ size_t{ 0 }, client } }) {
                const size_t before = d_arrived[from];
                offer(from, to, 100);
                d_network.run_for(seconds(10));
                EXPECT_EQ(d_arrived[from], before + 1) << from << " to " << to;
            }
        }
        for (size_t station = 0; station <= clients; station++)
            expect_full_account(station);
    }

private:
    double draw(double low, double high)
    {
        return std::uniform_real_distribution(low, high)(d_random);
    }
    size_t pick(size_t count) { return d_random() % count; }

    void draw_stations(std::vector<TestNetwork::Station>& stations)
    {
        for (auto& station : stations) {
            station.config.extensions = pick(5) > 0;
            station.config.selective_repeat = pick(5) > 0;
            station.config.queue_bytes = 20'000;
            station.hidden = pick(2) == 0;
            station.turnaround = seconds(
                pick(5) == 0 && &station != &stations[0] ? draw(0.05, 0.3) : draw(0.001, 0.01));
        }
        if (pick(2) == 0 && stations[0].config.uses_selective_repeat() &&
            stations[1].config.uses_selective_repeat()) {
            stations[1].config.secret_key = new_secret_key();
            stations[0].config.digipeater.reservations[0].key =
                public_key_of(*stations[1].config.secret_key);
        }
    }

    void cut_power(size_t station)
    {
        d_network.switch_off(station);
        d_network.after(seconds(draw(0, 3)), [this, station] { d_network.switch_on(station); });
    }

    void offer(size_t from, size_t to, size_t size = 0)
    {
        if (d_network.mac(from) == nullptr)
            return;
        auto& sent = d_sent[{ from, to }];
        const IpHeader header{ TestNetwork::address(from, IpFamily::v6),
                               TestNetwork::address(to, IpFamily::v6) };
        sent.push_back(numbered_packet(header, size > 0 ? size : 48 + pick(1453),
                                       static_cast<uint32_t>(sent.size())));
        d_offered[from]++;
        d_network.send(from, sent.back());
    }

    void check_arrival(size_t to, const Bytes& packet)
    {
        if (parse_ip_header(packet)->protocol != ip_protocol::udp)
            return; // unreachable
        const size_t from = parse_ip_header(packet).value().src.bytes().back() - 1U;
        const uint32_t number = number_of(packet);
        ASSERT_EQ(packet, d_sent.at({ from, to }).at(number));
        uint32_t& next = d_next[{ from, to }];
        ASSERT_GE(number, next) << "twice or out of order, from " << from << " to " << to;
        next = number + 1;
        d_arrived[from]++;
    }

    void expect_full_account(size_t station)
    {
        auto counters = d_network.counters(station);
        const uint64_t acknowledged = counters["packets_acknowledged"];
        const uint64_t uncertain =
            counters["dropped_unconfirmed"] + counters["dropped_switched_off"];
        uint64_t dropped = uncertain;
        for (const char* cause : { "queue_full", "codel", "too_big", "disconnected", "no_route" })
            dropped += counters[std::string("dropped_") + cause];
        EXPECT_EQ(acknowledged + dropped, d_offered[station]) << station;
        EXPECT_GE(d_arrived[station], acknowledged) << station;
        EXPECT_LE(d_arrived[station], acknowledged + uncertain) << station;
        EXPECT_EQ(counters["dropped_bad_segment"] + counters["dropped_bad_packet"], 0U) << station;
    }

    using Direction = std::pair<size_t, size_t>;

    std::mt19937_64 d_random;
    TestNetwork d_network;
    std::array<double, 11> d_loss_by_kind{};
    std::map<Direction, std::vector<Bytes>> d_sent;
    std::map<Direction, uint32_t> d_next;
    std::array<size_t, clients + 1> d_offered{};
    std::array<size_t, clients + 1> d_arrived{};
};

TEST(Properties, PacketsArriveOnceAndInOrderOrAreCountedAndTheLinkRecovers)
{
    for (uint64_t seed = 1; seed <= seeds_to_try() && !HasFailure(); seed++) {
        SCOPED_TRACE(testing::Message() << "seed " << seed);
        Ordeal ordeal(seed);
        ordeal.run(seed % 4 != 0);
        ordeal.expect_recovery_and_full_accounts();
    }
}

TEST(Properties, RandomFramesFromAKnownCallsignLeaveNoLastingHarm)
{
    for (uint64_t seed = 1; seed <= 10; seed++) {
        TestNetwork network(1);
        ASSERT_TRUE(network.connect());
        uint8_t connection_id = 0;
        network.filter = [&](size_t, const Frame& frame) {
            connection_id = is_stream_frame(frame) ? frame.connection_id() : connection_id;
            return false;
        };
        std::mt19937 random(seed);
        const auto byte = [&](unsigned below) { return static_cast<uint8_t>(random() % below); };
        for (int i = 0; i < 3000; i++) {
            const size_t to = byte(2);
            Frame frame{ static_cast<FrameType>(byte(5)),
                         byte(2) == 0,
                         byte(16),
                         byte(16),
                         network.station(1 - to).config.call,
                         network.station(to).config.call,
                         Bytes(byte(60)) };
            for (uint8_t& value : frame.payload)
                value = std::array<uint8_t, 8>{
                    0, byte(6), 0xFA, 0xFB, 0xFC, 0x45, 0x80, byte(255)
                }[byte(8)];
            if (byte(2) == 0)
                frame.set_connection_id(connection_id);
            network.act(to, [&](Mac& mac) {
                mac.frame_received(serialise(frame), { .esn0_db = byte(30) }, network.now());
            });
            network.run_for(seconds(0.001) * byte(10));
        }
        network.run_for(seconds(40));
        EXPECT_TRUE(network.delivers(0, 1) || network.delivers(0, 1) || network.delivers(0, 1))
            << seed;
    }
}

} // namespace

} // namespace gr::hamnet70::link
