// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/mesh/mesh_air.h"

#include "mesh/wire/framing.h"
#include "phy/format/modcod.h"

#include <cmath>
#include <numbers>

namespace gr::hamnet70::sim {
namespace {

/// Below this the receiver reads no standard header, and so senses no carrier. The header of a
/// more robust MODCOD is read wherever its frame is.
constexpr double standard_header_db = 3;

double to_power(double level_db) { return std::pow(10, level_db / 10); }

double sinr_db(double snr_db, double interference)
{
    return snr_db - 10 * std::log10(1 + interference);
}

} // namespace

MeshAir::MeshAir(const MeshAirConfig& config,
                 const MeshTopology& topology,
                 const std::vector<std::unique_ptr<MeshStation>>& stations,
                 Observer observer,
                 uint64_t seed)
    : d_config(config),
      d_half_latency(seconds(config.latency_s.value_or(config.turnaround_s) / 2)),
      d_carrier_sense_db(
          std::min(standard_header_db, phy::threshold_db(config.modcod, mesh::max_packet_size))),
      d_topology(topology),
      d_stations(stations),
      d_observer(std::move(observer)),
      d_random(seed),
      d_dead(topology.size()),
      d_wake_times(topology.size(), never),
      d_transmitting_until(topology.size()),
      d_arrivals(topology.size())
{
}

void MeshAir::run()
{
    while (!d_events.empty()) {
        const auto event = d_events.extract(d_events.begin());
        d_now = event.key();
        event.mapped()();
    }
}

void MeshAir::poll(size_t node)
{
    if (d_dead[node])
        return;
    if (auto packet = d_stations[node]->poll(d_now)) {
        d_observer.on_sent(node, *packet);
        static const auto callsign = link::require_callsign("call", "N0CALL");
        const size_t frame_bytes = mesh::to_frame(*packet, callsign).size();
        const auto burst = std::make_shared<const Burst>(Burst{ std::move(*packet), frame_bytes });
        schedule(d_now + d_half_latency, [=, this] { begin_burst(node, burst); });
    }
    d_observer.on_polled(node);

    const Time wake_time = std::max(d_stations[node]->next_deadline(), d_now);
    if (wake_time >= d_wake_times[node])
        return;
    d_wake_times[node] = wake_time;
    schedule(wake_time, [=, this] {
        if (d_wake_times[node] == wake_time) {
            d_wake_times[node] = never;
            poll(node);
        }
    });
}

void MeshAir::begin_burst(size_t sender, const std::shared_ptr<const Burst>& burst)
{
    const Time end =
        d_now + mesh::burst_airtime(burst->frame_bytes, d_config.symbol_rate_hz, d_config.modcod);
    const Time header_read =
        d_now + mesh::burst_airtime(0, d_config.symbol_rate_hz, d_config.modcod) + d_half_latency;
    d_transmitting_until[sender] = end;
    for (Arrival& arrival : d_arrivals[sender])
        arrival.deafened = true;

    for (const MeshTopology::Link& link : d_topology.links(sender)) {
        const size_t node = link.node;
        Arrival arrival{ .snr_db = link.snr_db + d_config.fading_db * gaussian(),
                         .deafened = d_transmitting_until[node] > d_now };
        for (Arrival& other : d_arrivals[node]) {
            arrival.interference += to_power(other.snr_db);
            other.interference += to_power(arrival.snr_db);
        }
        if (!arrival.deafened &&
            sinr_db(arrival.snr_db, arrival.interference) >= d_carrier_sense_db)
            schedule(header_read,
                     [=, this] { d_stations[node]->set_busy_until(end + d_half_latency); });
        const auto position = d_arrivals[node].insert(d_arrivals[node].end(), arrival);
        schedule(end, [=, this] { end_arrival(node, position, burst); });
    }
}

void MeshAir::end_arrival(size_t node,
                          std::list<Arrival>::iterator position,
                          const std::shared_ptr<const Burst>& burst)
{
    const Arrival arrival = *position;
    d_arrivals[node].erase(position);
    const double luck = mesh::uniform_fraction(d_random);
    const auto survives = [&](double snr_db) {
        return luck < (1 - d_config.loss) *
                          (1 - phy::frame_loss(d_config.modcod, burst->frame_bytes, snr_db));
    };
    if (d_dead[node] || !survives(arrival.snr_db))
        return;
    const double snr_db = sinr_db(arrival.snr_db, arrival.interference);
    if (arrival.deafened || !survives(snr_db)) {
        ++d_collisions;
        return;
    }
    schedule(d_now + d_half_latency, [=, this] {
        d_observer.on_heard(node, burst->packet);
        d_stations[node]->receive(burst->packet, snr_db, d_now);
        poll(node);
    });
}

/// Box and Muller's, because std::normal_distribution differs between standard libraries.
double MeshAir::gaussian()
{
    const double radius = std::sqrt(-2 * std::log(1 - mesh::uniform_fraction(d_random)));
    return radius * std::cos(2 * std::numbers::pi * mesh::uniform_fraction(d_random));
}

} // namespace gr::hamnet70::sim
