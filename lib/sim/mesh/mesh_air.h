// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/modcod.h"
#include "sim/mesh/mesh_station.h"
#include "sim/mesh/mesh_topology.h"

#include <list>
#include <map>

namespace gr::hamnet70::sim {

struct MeshAirConfig {
    double symbol_rate_hz = 100e3;
    phy::Modcod modcod = phy::Modcod::qpsk;
    /// What the nodes allow for.
    double turnaround_s = 0.04;
    /// What the radios take, if not all of that. Half of it lies before the antenna and half
    /// behind, where it also delays carrier sense.
    std::optional<double> latency_s{};
    /// The standard deviation of each reception's level.
    double fading_db = 2;
    /// The share of receptions lost beyond those that noise and collisions take.
    double loss = 0;
};

/// One half-duplex channel in virtual time. A packet is received as our PHY would receive it if
/// all that overlaps it were noise.
class MeshAir
{
public:
    struct Observer {
        std::function<void(size_t node, ByteView packet)> on_sent;
        std::function<void(size_t node, ByteView packet)> on_heard;
        /// The station may have deliveries and reports.
        std::function<void(size_t node)> on_polled;
    };

    MeshAir(const MeshAirConfig& config,
            const MeshTopology& topology,
            const std::vector<std::unique_ptr<MeshStation>>& stations,
            Observer observer,
            uint64_t seed);

    Time now() const { return d_now; }
    void schedule(Time when, std::function<void()> action)
    {
        d_events.emplace(when, std::move(action));
    }
    /// Until nothing is left to happen.
    void run();

    /// Lets a station act on what it has just been given.
    void poll(size_t node);
    void kill(size_t node) { d_dead[node] = true; }
    const std::vector<bool>& dead() const { return d_dead; }

    /// Receptions that would have succeeded had nothing else been on the air.
    uint64_t collisions() const { return d_collisions; }

private:
    struct Arrival {
        double snr_db = 0;
        double interference = 0; ///< In units of the noise power.
        bool deafened = false;   ///< The receiver's own transmitter was on.
    };
    struct Burst {
        Bytes packet;
        size_t frame_bytes = 0;
    };

    void begin_burst(size_t sender, const std::shared_ptr<const Burst>& burst);
    void end_arrival(size_t node,
                     std::list<Arrival>::iterator position,
                     const std::shared_ptr<const Burst>& burst);
    double gaussian();

    MeshAirConfig d_config;
    Duration d_half_latency;
    double d_carrier_sense_db;
    const MeshTopology& d_topology;
    const std::vector<std::unique_ptr<MeshStation>>& d_stations;
    Observer d_observer;
    mesh::Random d_random;
    Time d_now{};
    std::multimap<Time, std::function<void()>> d_events;
    std::vector<bool> d_dead;
    std::vector<Time> d_wake_times;
    std::vector<Time> d_transmitting_until;
    std::vector<std::list<Arrival>> d_arrivals;
    uint64_t d_collisions = 0;
};

} // namespace gr::hamnet70::sim
