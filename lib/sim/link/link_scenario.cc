// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/link/link_scenario.h"

#include "common/require.h"

#include <algorithm>
#include <numeric>

namespace gr::hamnet70::sim {
namespace {

constexpr size_t max_clients = 2000;
constexpr Duration boot_time = seconds(1);

link::Address client_call(size_t index)
{
    const auto letter = [](size_t number) { return static_cast<char>('A' + number % 26); };
    const std::string call{ 'N', '0', letter(index / 676), letter(index / 26), letter(index) };
    return link::Address::from_callsign(call).value();
}

void validate(const LinkScenario& scenario)
{
    const auto check_reboots = [](const char* name, Duration interval) {
        if (interval != Duration())
            require_range(name, to_seconds(interval), 0.1, 1e6);
    };
    size_t clients = 0;
    for (const ClientGroup& group : scenario.groups) {
        clients += std::min(group.count, max_clients + 1);
        require_range("esn0", group.esn0_db, -30, 100);
        require_range("uplink-esn0", group.uplink_esn0_db.value_or(0), -30, 100);
        require_range("turnaround", to_seconds(group.turnaround), 0, 2);
        check_reboots("reboot-every", group.reboot_interval);
    }
    require_range("clients", static_cast<double>(clients), 1, max_clients);
    require_range("digipeater-turnaround", to_seconds(scenario.digipeater_turnaround), 0, 1);
    check_reboots("digipeater-reboot-every", scenario.digipeater_reboot_interval);
    require_range("loss", scenario.channel.extra_loss, 0, 1);
    require_range("packet-size", static_cast<double>(scenario.packet_bytes), 60,
                  link::max_packet_bytes);
    require_range("warm-up", to_seconds(scenario.warm_up), 0, 1e5);
    require_range("duration", to_seconds(scenario.duration), 0.1, 1e5);
}

void reboot_at_random(LinkNetwork& network, size_t station, Duration mean, std::mt19937_64& random)
{
    if (mean == Duration())
        return;
    const Duration uptime =
        seconds(to_seconds(mean) * std::exponential_distribution<double>()(random));
    network.after(uptime, [&network, station] { network.switch_off(station); });
    network.after(uptime + boot_time, [&network, &random, station, mean] {
        network.switch_on(station);
        reboot_at_random(network, station, mean, random);
    });
}

std::optional<Delay> summarise(std::vector<double> delays_s)
{
    if (delays_s.empty())
        return std::nullopt;
    std::sort(delays_s.begin(), delays_s.end());
    return Delay{ delays_s[delays_s.size() / 2], delays_s[delays_s.size() * 95 / 100] };
}

std::optional<double> jain_index(const std::vector<double>& shares)
{
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    const double squares = std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0);
    return squares > 0 ? std::optional(sum * sum / (squares * static_cast<double>(shares.size())))
                       : std::nullopt;
}

void add_totals(LinkResult& result)
{
    std::vector<double> airtimes;
    std::vector<double> goodputs;
    result.all_connected_after_s = 0;
    result.airtime_share = result.beacon_airtime_share;
    for (const ClientResult& client : result.clients) {
        const double goodput = client.download_bit_rate + client.upload_bit_rate;
        result.goodput_bit_rate += goodput;
        result.airtime_share += client.airtime_share;
        auto& all = result.all_connected_after_s;
        all = all && client.connected_after_s ? std::max(all, client.connected_after_s)
                                              : std::nullopt;
        if (client.group.traffic.download || client.group.traffic.upload) {
            airtimes.push_back(client.airtime_share);
            goodputs.push_back(goodput);
        }
    }
    result.airtime_fairness = jain_index(airtimes);
    result.goodput_fairness = jain_index(goodputs);
}

/// One run of a scenario.
class Run
{
public:
    explicit Run(const LinkScenario& scenario)
        : d_scenario(scenario),
          d_network(stations_of(scenario), scenario.channel),
          d_random(~scenario.channel.seed)
    {
        std::vector<TrafficPattern> patterns;
        for (const ClientGroup& group : scenario.groups) {
            for (size_t i = 0; i < group.count; i++) {
                d_index[client_call(patterns.size())] = patterns.size();
                d_result.clients.push_back({ client_call(patterns.size()), group });
                patterns.push_back(group.traffic);
                reboot_at_random(d_network, patterns.size(), group.reboot_interval, d_random);
            }
        }
        reboot_at_random(d_network, LinkNetwork::digipeater, scenario.digipeater_reboot_interval,
                         d_random);
        d_traffic.emplace(d_network, patterns, scenario.packet_bytes);
        d_network.on_event = [this, start = d_network.now()](size_t station,
                                                             const link::Event& event) {
            if (station == LinkNetwork::digipeater || !event.connected)
                return;
            auto& connected_after_s = d_result.clients[station - 1].connected_after_s;
            connected_after_s = connected_after_s.value_or(to_seconds(d_network.now() - start));
        };
    }

    LinkResult finish()
    {
        d_network.run_for(d_scenario.warm_up);
        d_traffic->reset();
        for (size_t station = 0; station < d_network.size(); station++)
            d_warm_up_airtime.push_back(d_network.airtime(station));
        d_network.run_for(d_scenario.duration);

        for (size_t station = 0; station < d_network.size(); station++) {
            for (const auto& [name, value] : d_network.counters(station))
                d_result.counters[name] += value;
            if (station != LinkNetwork::digipeater)
                measure(station, d_result.clients[station - 1]);
        }
        if (const link::Mac* digipeater = d_network.mac(LinkNetwork::digipeater))
            for (const link::PeerStatus& peer : digipeater->status(d_network.now()).peers)
                d_result.clients[d_index.at(peer.call)].at_digipeater = peer;
        d_result.beacon_airtime_share = airtime_share(LinkNetwork::digipeater);
        const size_t full_frame = 1500 + 1 + link::frame_overhead(client_call(0), client_call(0));
        d_result.ceiling_bit_rate =
            8 * 1500 / to_seconds(d_scenario.config.airtime(full_frame, phy::Modcod::qam16));
        add_totals(d_result);
        return d_result;
    }

private:
    double airtime_share(size_t station) const
    {
        return to_seconds(d_network.airtime(station) - d_warm_up_airtime[station]) /
               to_seconds(d_scenario.duration);
    }

    void measure(size_t station, ClientResult& client) const
    {
        const auto& measured = d_traffic->measurement(station);
        const double bits_per_byte_s = 8 / to_seconds(d_scenario.duration);
        client.download_bit_rate = static_cast<double>(measured.download_bytes) * bits_per_byte_s;
        client.upload_bit_rate = static_cast<double>(measured.upload_bytes) * bits_per_byte_s;
        client.bulk_delay = summarise(measured.bulk_delays_s);
        client.ping_time = summarise(measured.ping_times_s);
        client.voice_delay = summarise(measured.voice_delays_s);
        client.airtime_share = airtime_share(station);
    }

    const LinkScenario& d_scenario;
    LinkNetwork d_network;
    std::mt19937_64 d_random;
    std::optional<LinkTraffic> d_traffic;
    std::map<link::Address, size_t> d_index;
    std::vector<Duration> d_warm_up_airtime;
    LinkResult d_result;
};

} // namespace

std::vector<LinkNetwork::Station> stations_of(const LinkScenario& scenario)
{
    validate(scenario);
    std::vector<LinkNetwork::Station> stations{ { scenario.config,
                                                  scenario.digipeater_turnaround } };
    for (const ClientGroup& group : scenario.groups) {
        for (size_t i = 0; i < group.count; i++) {
            stations.push_back({ scenario.config, group.turnaround, group.esn0_db,
                                 group.uplink_esn0_db.value_or(group.esn0_db), group.hidden });
            link::Config& config = stations.back().config;
            config.role = link::Role::client;
            config.call = client_call(stations.size() - 2);
            config.only_digipeater.reset();
        }
    }
    // The made-up callsigns need room, and nobody's permission.
    link::Config& config = stations.front().config;
    config.role = link::Role::digipeater;
    config.call = link::Address::from_callsign("N0DIGI").value();
    link::DigipeaterConfig& digipeater = config.digipeater;
    digipeater.pool = { link::IpPrefix::parse("10.70.0.1/16"),
                        link::IpPrefix::parse("fd70::1/64") };
    digipeater.max_clients = std::max(digipeater.max_clients, stations.size());
    digipeater.reservations.clear();
    digipeater.allow.clear();
    digipeater.deny.clear();
    return stations;
}

LinkResult run(const LinkScenario& scenario) { return Run(scenario).finish(); }

} // namespace gr::hamnet70::sim
