// SPDX-License-Identifier: GPL-3.0-or-later
// Seeded runs with two digipeaters, one-way paths, late and repeated frames, and a twin.
#include "tests/link/support.h"

namespace gr::hamnet70::link {
namespace {

constexpr std::array<size_t, 2> digipeaters{ 0, 4 };
constexpr std::array<size_t, 2> regulars{ 1, 2 };
constexpr size_t twin = 3;

constexpr Duration timeout = seconds(10);
constexpr Duration step = seconds(0.25);
/// A client may first have to time out at a digipeater that has forgotten it.
constexpr double recovery_s = 25;

class Misfortune
{
public:
    explicit Misfortune(uint64_t seed)
        : d_random(seed),
          d_dialect(dialects[std::min<size_t>(seed % 4, 2)]),
          d_network(4, [this](Stations& stations) { set_up(stations); }, { .seed = seed })
    {
        d_network.switch_off(twin);
        d_network.filter = [this](size_t from, const Frame& frame) {
            return maybe_delay(from, frame);
        };
        d_network.on_packet = [this](size_t station, const Bytes& packet) {
            check_arrival(station, packet);
        };
    }

    void suffer()
    {
        for (int i = 0; i < 400 && !testing::Test::HasFailure(); i++) {
            if (pick(25) == 0)
                change_something();
            for (const size_t client : regulars)
                offer_packets(client);
            d_network.run_for(step);
            check_states();
        }
    }

    void expect_recovery()
    {
        d_network.esn0_db_from_to.clear();
        d_network.switch_off(twin);
        d_delayed_in_1000 = 0;
        const Time end = d_network.now() + seconds(recovery_s);
        d_network.run_for(longest_delay);
        d_crossed.clear();
        while (d_crossed.size() < 2 * regulars.size() && d_network.now() < end) {
            for (const size_t client : regulars)
                offer_packets(client);
            d_network.run_for(step);
        }
        EXPECT_EQ(d_crossed.size(), 2 * regulars.size());
    }

private:
    static constexpr Duration longest_delay = seconds(3);

    size_t pick(size_t count) { return d_random() % count; }

    void set_up(Stations& stations)
    {
        speak(stations, d_dialect);
        make_digipeater(stations[digipeaters[1]]);
        stations[twin].config.call = stations[regulars[0]].config.call;
        for (auto& station : stations) {
            station.config.timeout = timeout;
            station.hidden = pick(2) == 0;
        }
    }

    void change_something()
    {
        const size_t kind = pick(6);
        if (kind == 0) {
            d_network.mac(twin) == nullptr ? d_network.switch_on(twin) : d_network.switch_off(twin);
            d_twin_active_until = d_network.mac(twin) != nullptr ? never : d_network.now();
        } else if (kind == 1) {
            d_delayed_in_1000 = pick(2) * pick(50);
        } else if (kind == 2) {
            d_network.switch_on(std::array{ digipeaters[0], digipeaters[1], regulars[1] }[pick(3)]);
        } else {
            std::pair path{ digipeaters[pick(2)], regulars[pick(2)] };
            if (pick(2) == 0)
                std::swap(path.first, path.second);
            if (d_network.esn0_db_from_to.erase(path) == 0)
                d_network.esn0_db_from_to[path] = -30;
        }
    }

    /// Some frames come again later, and half of those only then.
    bool maybe_delay(size_t from, const Frame& frame)
    {
        if (pick(1000) >= d_delayed_in_1000)
            return false;
        const Duration delay = longest_delay * pick(100) / 100;
        for (size_t to = 0; to < d_network.size(); to++)
            if (to != from && !d_network.esn0_db_from_to.contains({ from, to }))
                d_network.after(delay, [this, to, frame] { d_network.inject(to, frame); });
        return pick(2) == 0;
    }

    std::optional<size_t> digipeater_of(size_t client) const
    {
        if (!d_network.connected(client))
            return std::nullopt;
        return digipeaters[d_network.peer(client).call == call("N0DIGI") ? 0 : 1];
    }

    void offer_packets(size_t client)
    {
        const auto digipeater = digipeater_of(client);
        if (!digipeater)
            return;
        const Interface interface = d_network.mac(client)->interface();
        const IpAddress home = interface.addresses[0].address;
        const IpAddress hill = interface.gateways[0];
        // The port names the client.
        d_network.send(client, numbered_packet({ home, hill }, 40 + pick(600), d_number++, client));
        d_network.send(*digipeater,
                       numbered_packet({ hill, home }, 40 + pick(600), d_number++, client));
    }

    void check_arrival(size_t station, const Bytes& packet)
    {
        if (parse_ip_header(packet)->protocol != ip_protocol::udp)
            return; // unreachable
        const size_t client = packet[23];
        const bool upward = station == digipeaters[0] || station == digipeaters[1];
        if (upward || station == client)
            d_crossed.insert({ client, upward });
        // Four bits cannot tell a late frame from a new one, so Go-Back-N makes no such promise.
        if (d_dialect != Dialect::selective)
            return;
        EXPECT_EQ(packet, numbered_packet(parse_ip_header(packet).value(), packet.size(),
                                          number_of(packet), client));
        uint32_t& next = d_next[{ station, client, parse_ip_header(packet)->src }];
        EXPECT_GE(number_of(packet), next) << "twice or out of order at " << station;
        next = number_of(packet) + 1;
    }

    bool lists(size_t station, size_t peer) const
    {
        const auto peers = d_network.status(station).peers;
        return std::any_of(peers.begin(), peers.end(), [&](const PeerStatus& status) {
            return status.call == d_network.mac(peer)->config().call && status.state == "connected";
        });
    }

    /// "connected" is false while a path is cut, or the other end knows nothing of it.
    void check_states()
    {
        for (const size_t client : regulars) {
            // Nobody can tell which of two twins is the real one.
            if (client == regulars[0] && d_network.now() - timeout <= d_twin_active_until)
                continue;
            for (const size_t digipeater : digipeaters) {
                const bool cut = d_network.esn0_db_from_to.contains({ client, digipeater }) ||
                                 d_network.esn0_db_from_to.contains({ digipeater, client });
                const bool works = !cut && digipeater_of(client) == digipeater &&
                                   !d_network.status(digipeater).peers.empty();
                check_state(client, digipeater, works);
                check_state(digipeater, client, works);
            }
        }
    }

    void check_state(size_t station, size_t peer, bool works)
    {
        const Time now = d_network.now();
        auto& last_true = d_last_true.try_emplace({ station, peer }, now).first->second;
        if (works || !lists(station, peer) || now - d_last_check[{ station, peer }] > step)
            last_true = now;
        d_last_check[{ station, peer }] = now;
        // A frame that was delayed is still a sign of life when it comes.
        EXPECT_LE(to_seconds(now - last_true), to_seconds(timeout + longest_delay + step))
            << station << " believes in " << peer;
    }

    std::mt19937_64 d_random;
    Dialect d_dialect;
    TestNetwork d_network;
    size_t d_delayed_in_1000 = 0;
    Time d_twin_active_until;
    uint32_t d_number = 0;
    std::map<std::tuple<size_t, size_t, IpAddress>, uint32_t> d_next;
    std::set<std::pair<size_t, bool>> d_crossed;
    std::map<std::pair<size_t, size_t>, Time> d_last_true;
    std::map<std::pair<size_t, size_t>, Time> d_last_check;
};

TEST(Properties, TrafficReturnsAfterAnyFaultAndNoStateIsFalseForLongerThanTheTimeout)
{
    for (uint64_t seed = 1; seed <= seeds_to_try() / 2 && !HasFailure(); seed++) {
        SCOPED_TRACE(testing::Message() << "seed " << seed);
        Misfortune misfortune(seed);
        misfortune.suffer();
        misfortune.expect_recovery();
    }
}

} // namespace
} // namespace gr::hamnet70::link
