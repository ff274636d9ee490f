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
          events(clients + 1)
    {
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

    uint64_t count(size_t station, const char* name) const { return counters(station).at(name); }
    PeerStatus peer(size_t station, size_t index = 0) const
    {
        return mac(station)->status(now()).peers.at(index);
    }

    std::vector<std::vector<Bytes>> received;
    std::vector<std::vector<Event>> events;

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

inline const IpHeader flow{ ip("10.70.0.1"), ip("10.70.0.2") };

} // namespace gr::hamnet70::link
