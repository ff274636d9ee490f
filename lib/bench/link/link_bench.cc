// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/client.h"
#include "link/digipeater.h"
#include "sim/link/link_scenario.h"

#include <benchmark/benchmark.h>

namespace gr::hamnet70 {
namespace {

/// A digipeater and clients that are handed only their own frames, so that the cost of a frame
/// does not include everyone overhearing it. Only the digipeater's calls are timed.
class Star
{
public:
    explicit Star(size_t clients)
        : d_stations(sim::stations_of({ .groups = { { .count = clients } } })),
          d_digipeater(d_stations[0].config, {})
    {
        for (size_t i = 1; i <= clients; i++) {
            const link::Config& config = d_stations[i].config;
            d_newcomer = &d_clients.try_emplace(config.call, config).first->second;
            while (!d_newcomer->connected())
                exchange();
            const link::Interface interface = d_newcomer->interface();
            const link::IpHeader header{ interface.gateways[0], interface.addresses[0].address };
            d_packets[config.call] = link::make_ip_packet(header, Bytes(1480));
        }
        d_newcomer = nullptr;
    }

    /// One burst and its reply. A client that is served gets more packets.
    void exchange()
    {
        Time deadline;
        link::Output output;
        timed([&] {
            deadline = d_digipeater.advance(d_now);
            output = d_digipeater.take_output();
        });
        if (output.bursts.empty())
            d_now = deadline;
        for (const link::Burst& burst : output.bursts)
            deliver(burst);
    }

    Duration take_cpu_time() { return std::exchange(d_cpu_time, {}); }
    double frames() const
    {
        const link::Counters& counters = d_digipeater.counters();
        return static_cast<double>(counters[link::Counter::frames_sent] +
                                   counters[link::Counter::frames_received]);
    }

private:
    template <typename Work>
    void timed(Work work)
    {
        const Time start = Clock::now();
        work();
        d_cpu_time += Clock::now() - start;
    }

    void deliver(const link::Burst& burst)
    {
        const link::Address dst = link::parse_frame(burst.back().frame)->dst;
        link::Client* client = dst.is_broadcast() ? d_newcomer : &d_clients.at(dst);
        if (client == nullptr)
            return;
        for (const phy::Packet& packet : burst) {
            d_now += d_digipeater.config().airtime(packet.frame.size(), packet.modcod);
            client->frame_received(packet.frame, { packet.modcod, 25 }, d_now);
        }
        d_now += seconds(0.002);
        client->advance(d_now);
        const link::Output reply = client->take_output();
        const bool feed = d_newcomer == nullptr && client->connected();
        const Bytes& download = d_packets[dst];
        timed([&] {
            for (size_t i = 0; feed && i < (reply.packets.empty() ? 12 : reply.packets.size()); i++)
                d_digipeater.send_packet(download, d_now);
            for (const link::Burst& frames : reply.bursts)
                for (const phy::Packet& packet : frames)
                    d_digipeater.frame_received(packet.frame, { packet.modcod, 25 }, d_now);
        });
    }

    Time d_now = Time() + std::chrono::hours(1);
    std::vector<sim::LinkNetwork::Station> d_stations;
    link::Digipeater d_digipeater;
    std::map<link::Address, link::Client> d_clients;
    std::map<link::Address, Bytes> d_packets;
    link::Client* d_newcomer = nullptr;
    Duration d_cpu_time{};
};

void digipeater_cost_per_frame(benchmark::State& state)
{
    Star star(static_cast<size_t>(state.range(0)));
    for (int64_t i = 0; i < 10 * state.range(0); i++)
        star.exchange();
    star.take_cpu_time();
    const double frames_before = star.frames();
    double cpu_s = 0;
    for ([[maybe_unused]] auto iteration : state) {
        star.exchange();
        const double spent_s = to_seconds(star.take_cpu_time());
        state.SetIterationTime(spent_s);
        cpu_s += spent_s;
    }
    state.counters["us_per_frame"] = 1e6 * cpu_s / (star.frames() - frames_before);
}
BENCHMARK(digipeater_cost_per_frame)->Arg(1)->Arg(10)->Arg(50)->Arg(250)->UseManualTime();

} // namespace

} // namespace gr::hamnet70
