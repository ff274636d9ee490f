// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/ip_packet.h"
#include "sim/link/link_scenario.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::link {

inline Address call(const char* text) { return require_callsign("call", text); }
inline Bytes hex(const char* text) { return from_hex(text).value(); }
inline IpAddress ip(const char* text) { return require_ip_address("ip", text); }
inline IpPrefix prefix(const char* text) { return require_ip_prefix("prefix", text); }

/// A UDP packet of this size in all that carries a number.
inline Bytes numbered_packet(IpHeader header, size_t size, uint32_t number, uint16_t port = 7)
{
    Bytes payload;
    append_be(payload, port, 4);
    append_be(payload, number, 4);
    while (payload.size() + (header.family() == IpFamily::v4 ? 20 : 40) < size)
        payload.push_back(static_cast<uint8_t>(payload.size() * 31 + number));
    header.protocol = ip_protocol::udp;
    return make_ip_packet(header, payload);
}

inline uint32_t number_of(ByteView packet)
{
    return static_cast<uint32_t>(
        read_be(packet.subspan(parse_ip_header(packet).value().size + 4, 4)));
}

inline Config digipeater_config()
{
    Config config{ .role = Role::digipeater, .call = call("N0DIGI") };
    config.digipeater.default_the_pools();
    return config;
}

/// A simulated network whose clients N0AAA, N0AAB ... have 10.70.0.2, 10.70.0.3 ... and likewise
/// in fd70::/64. It keeps what each station hands its host.
class TestNetwork : public sim::LinkNetwork
{
public:
    using Adjust = std::function<void(std::vector<Station>&)>;

    explicit TestNetwork(size_t clients, const Adjust& adjust = {}, const Channel& channel = {})
        : LinkNetwork(make_stations(clients, adjust), channel),
          received(clients + 1),
          events(clients + 1),
          warnings(clients + 1)
    {
        on_warning = [this](size_t station, const std::string& text) {
            warnings[station].push_back(text);
        };
        on_packet = [this](size_t station, const Bytes& packet) {
            received[station].push_back(packet);
        };
        on_event = [this](size_t station, const Event& event) { events[station].push_back(event); };
    }

    static IpAddress address(size_t station, IpFamily family = IpFamily::v4)
    {
        return ip(family == IpFamily::v4 ? "10.70.0.1" : "fd70::1") +
               static_cast<uint32_t>(station);
    }

    bool connect(double limit_s = 30)
    {
        const auto all_connected = [this] {
            for (size_t client = 1; client < size(); client++)
                if (!connected(client))
                    return false;
            return mac(0)->counters()[Counter::connections] >= size() - 1;
        };
        return run_until(all_connected, seconds(limit_s));
    }

    /// Whether the packet arrives, unchanged, within the time.
    bool delivers(size_t from, size_t to, const Bytes& packet, double limit_s = 5)
    {
        received[to].clear();
        send(from, packet);
        return run_until([&] { return !received[to].empty() && received[to].back() == packet; },
                         seconds(limit_s));
    }

    bool delivers(size_t from, size_t to, size_t bytes = 100, double limit_s = 5)
    {
        return delivers(
            from, to, numbered_packet({ address(from), address(to) }, bytes, d_probes++), limit_s);
    }

    /// The seconds until a packet has crossed each way, with one offered every half second.
    double time_to_recover(size_t client, double limit_s, size_t digipeater_index = 0)
    {
        const Time start = now();
        received[client].clear();
        received[digipeater_index].clear();
        const auto crossed = [&] {
            const auto is_probe = [](const Bytes& packet) {
                return parse_ip_header(packet)->protocol == ip_protocol::udp;
            };
            return std::ranges::any_of(received[client], is_probe) &&
                   std::ranges::any_of(received[digipeater_index], is_probe);
        };
        while (now() - start < seconds(limit_s)) {
            const auto addresses = mac(client)->interface().addresses;
            const IpAddress home = addresses.empty() ? address(client) : addresses[0].address;
            const IpAddress hill = mac(digipeater_index)->interface().addresses[0].address;
            send(client, numbered_packet({ home, hill }, 100, d_probes++));
            send(digipeater_index, numbered_packet({ hill, home }, 100, d_probes++));
            if (run_until(crossed, seconds(0.5)))
                return to_seconds(now() - start);
        }
        return HUGE_VAL;
    }

    void set_level(size_t client, double esn0_db)
    {
        station(client).downlink_esn0_db = station(client).uplink_esn0_db = esn0_db;
    }

    /// Hands a station a frame that nobody sent.
    void inject(size_t station, const Frame& frame)
    {
        act(station,
            [&](Mac& mac) { mac.frame_received(serialise(frame), { .esn0_db = 25 }, now()); });
    }

    Status status(size_t station) const { return mac(station)->status(now()); }
    bool was_warned(size_t station, std::string_view words) const
    {
        return std::any_of(warnings[station].begin(), warnings[station].end(),
                           [&](const std::string& text) { return text.find(words) != text.npos; });
    }

    uint64_t count(size_t station, const char* name) const { return counters(station).at(name); }
    PeerStatus peer(size_t station, size_t index = 0) const
    {
        return mac(station)->status(now()).peers.at(index);
    }

    std::vector<std::vector<Bytes>> received;
    std::vector<std::vector<Event>> events;
    std::vector<std::vector<std::string>> warnings;

private:
    static std::vector<Station> make_stations(size_t clients, const Adjust& adjust)
    {
        auto stations = sim::stations_of({ .groups = { { .count = clients } } });
        for (size_t client = 1; client <= clients; client++)
            stations[0].config.digipeater.reservations.push_back(
                { stations[client].config.call,
                  { address(client), address(client, IpFamily::v6) } });
        if (adjust)
            adjust(stations);
        return stations;
    }

    uint32_t d_probes = 1'000'000;
};

using Stations = std::vector<TestNetwork::Station>;

/// How much of the extensions a station has.
enum class Dialect : uint8_t { plain, go_back_n, selective };
inline constexpr std::array dialects{ Dialect::plain, Dialect::go_back_n, Dialect::selective };

inline void speak(Stations& stations, Dialect dialect)
{
    for (auto& station : stations) {
        station.config.extensions = dialect != Dialect::plain;
        station.config.selective_repeat = dialect == Dialect::selective;
    }
}

inline void reload(TestNetwork& network, size_t station, const std::function<void(Config&)>& change)
{
    Config config = network.mac(station)->config();
    change(config);
    network.act(station, [&](Mac& mac) { mac.reconfigure(config, network.now()); });
}

/// Turns a client into a second digipeater, N0PEAK, with the pool 10.71.0.1/24.
inline void make_digipeater(TestNetwork::Station& station)
{
    station.config.role = Role::digipeater;
    station.config.call = call("N0PEAK");
    station.config.digipeater.pool = { prefix("10.71.0.1/24") };
}

inline uint64_t seeds_to_try()
{
    const char* more = std::getenv("HAMNET70_SEEDS");
    return more != nullptr ? std::stoul(more) : 60;
}

inline const Time an_hour = Time() + std::chrono::hours(1);

inline const IpHeader flow{ ip("10.70.0.1"), ip("10.70.0.2") };

} // namespace gr::hamnet70::link
