// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/mesh/mesh_simulation.h"

#include "common/require.h"
#include "mesh/wire/framing.h"

#include <cmath>

namespace gr::hamnet70::sim {
namespace {

/// A payload is the type "unspecified", the message's number and padding.
constexpr size_t number_size = 4;

const MeshScenario& validated(const MeshScenario& scenario)
{
    const auto range = [](std::string_view name, auto value, double low, double high) {
        require_range(name, static_cast<double>(value), low, high);
    };
    range("nodes", scenario.nodes, 2, 1000);
    range("messages", scenario.messages, 1, 20000);
    range("pairs", scenario.pairs, 1, 1000);
    range("distance", scenario.max_distance, 1, 1000);
    range("interval", scenario.interval_s, 0, 3600);
    range("payload", scenario.payload_bytes, 1 + number_size, 160);
    range("hops", scenario.flood_hops, 0, mesh::max_flood_hops);
    range("deaths", scenario.deaths, 0, 1);
    range("loss", scenario.air.loss, 0, 1);
    range("latency", scenario.air.latency_s.value_or(0), 0, 10);
    range("contention", scenario.contention, 1, 1000);
    require(scenario.shape != MeshShape::relay || scenario.nodes >= 3, "a relay needs three nodes");
    range("fading", scenario.air.fading_db, 0, 30);
    return scenario;
}

/// Private keys whose router hints all differ, for the referee's sake.
std::vector<mesh::Key> draw_private_keys(size_t count, mesh::Random& random)
{
    std::vector<mesh::Key> keys;
    std::set<uint64_t> hints;
    while (keys.size() < count) {
        mesh::Key key{};
        std::ranges::generate(key, [&] { return static_cast<uint8_t>(random()); });
        if (hints.insert(read_be(mesh::Identity(key).router_hint())).second)
            keys.push_back(key);
    }
    return keys;
}

std::vector<mesh::PublicKey> public_keys_of(const std::vector<mesh::Key>& private_keys)
{
    std::vector<mesh::PublicKey> keys(private_keys.size());
    std::ranges::transform(private_keys, keys.begin(), mesh::crypto::ed25519_public_key);
    return keys;
}

class Simulation
{
public:
    Simulation(const MeshScenario& scenario, MeshProtocol protocol)
        : d_scenario(validated(scenario)),
          d_random(scenario.seed),
          d_topology(scenario.shape, scenario.nodes, d_random),
          d_private_keys(draw_private_keys(scenario.nodes, d_random)),
          d_keys(public_keys_of(d_private_keys)),
          d_referee(d_keys),
          d_air(scenario.air, d_topology, d_stations, observer(), d_random())
    {
        for (const mesh::Key& key : d_private_keys)
            d_stations.push_back(MeshStation::make(protocol, node_config(key)));
    }

    MeshResult run()
    {
        const std::vector<Pair> pairs = draw_pairs();
        schedule_deaths(pairs, schedule_messages(pairs));
        d_air.run();
        d_result.collisions = d_air.collisions();
        d_result.violations = d_referee.violations();
        std::ranges::sort(d_result.delays_s);
        return d_result;
    }

private:
    using Pair = std::array<size_t, 2>;
    struct Sent {
        size_t destination;
        Time time;
    };

    MeshAir::Observer observer()
    {
        return { .on_sent =
                     [this](size_t node, ByteView packet) {
                         ++d_result.transmissions;
                         d_referee.on_sent(node, packet);
                     },
                 .on_heard = [this](size_t node,
                                    ByteView packet) { d_referee.on_heard(node, packet); },
                 .on_polled = [this](size_t node) { collect(node); } };
    }

    mesh::NodeConfig node_config(const mesh::Key& private_key)
    {
        const std::string callsign = "N0CALL-" + std::to_string(d_stations.size());
        const MeshAirConfig& air = d_scenario.air;
        mesh::Timing timing = mesh::timing_for(air.symbol_rate_hz, air.turnaround_s, air.modcod);
        timing.contention = d_scenario.contention;
        // Not `public`, which allows neither blind unicasts nor more than five hops.
        const mesh::Key channel = mesh::named_channel_key("simulation");
        return { .private_key = private_key,
                 .mode = d_scenario.mode,
                 .callsign = mesh::to_ham64(link::require_callsign("call", callsign)),
                 .channel_keys = { channel },
                 .open_channel_keys = { channel },
                 .flood_hops = d_scenario.flood_hops,
                 .extensions = d_scenario.extensions,
                 .repeater = { .last_hint_rule = d_scenario.last_hint_rule,
                               .never_give_up = d_scenario.never_give_up },
                 .timing = timing,
                 .seed = d_random() };
    }

    std::vector<Pair> draw_pairs()
    {
        if (d_scenario.shape == MeshShape::relay)
            return { { 0, d_topology.size() - 1 } };
        std::vector<Pair> pairs;
        while (pairs.size() < d_scenario.pairs) {
            const size_t a = d_random() % d_topology.size();
            const size_t b = d_random() % d_topology.size();
            if (a != b && d_topology.distances(a)[b] <= static_cast<int>(d_scenario.max_distance))
                pairs.push_back({ a, b });
        }
        return pairs;
    }

    /// Returns the time until the last one.
    double schedule_messages(const std::vector<Pair>& pairs)
    {
        double time_s = 0;
        for (size_t i = 0; i < d_scenario.messages; ++i) {
            time_s -= d_scenario.interval_s * std::log(1 - mesh::uniform_fraction(d_random));
            const Pair pair = pairs[d_random() % pairs.size()];
            const size_t side = d_random() % 2;
            d_air.schedule(Time{} + seconds(time_s),
                           [=, this] { send(pair.at(side), pair.at(1 - side)); });
        }
        return time_s;
    }

    void schedule_deaths(const std::vector<Pair>& pairs, double duration_s)
    {
        std::set<size_t> spared;
        for (const Pair& pair : pairs)
            spared.insert(pair.begin(), pair.end());
        const auto repeaters = static_cast<double>(d_topology.size() - spared.size());
        for (long deaths = std::lround(d_scenario.deaths * repeaters); deaths > 0;) {
            const size_t node = d_random() % d_topology.size();
            if (!spared.insert(node).second)
                continue;
            const Duration lifetime = seconds(duration_s * mesh::uniform_fraction(d_random));
            d_air.schedule(Time{} + lifetime, [=, this] { d_air.kill(node); });
            --deaths;
        }
    }

    void send(size_t source, size_t destination)
    {
        const size_t number = d_result.messages++;
        mesh::Message message{ .destination = d_keys[destination], .payload = { 0 } };
        append_be(message.payload, number, number_size);
        message.payload.resize(d_scenario.payload_bytes);
        const bool multicast =
            d_scenario.channel_traffic || (d_scenario.mixed_traffic && number % 7 == 0);
        if (multicast || (d_scenario.mixed_traffic && number % 3 == 0))
            message.channel = 0;
        if (multicast)
            message.destination.reset();

        d_sent.push_back({ destination, d_air.now() });
        if (d_topology.distances(source, d_air.dead())[destination] > 0)
            ++d_result.reachable;
        d_numbers[{ source, d_stations[source]->send(std::move(message), d_air.now()) }] = number;
        d_air.poll(source);
    }

    void collect(size_t node)
    {
        for (const mesh::Delivery& delivery : d_stations[node]->take_deliveries()) {
            const size_t number = read_be(ByteView(delivery.payload).subspan(1, number_size));
            if (d_referee.on_delivered(node, number) && node == d_sent.at(number).destination) {
                ++d_result.delivered;
                d_result.delays_s.push_back(to_seconds(d_air.now() - d_sent[number].time));
            }
        }
        for (const mesh::Report& report : d_stations[node]->take_reports()) {
            if (!report.acknowledged)
                continue;
            const size_t number = d_numbers.at({ node, report.id });
            ++d_result.acknowledged;
            d_referee.on_acknowledged(d_sent[number].destination, number);
        }
    }

    const MeshScenario& d_scenario;
    mesh::Random d_random;
    MeshTopology d_topology;
    std::vector<mesh::Key> d_private_keys;
    std::vector<mesh::PublicKey> d_keys;
    MeshReferee d_referee;
    std::vector<std::unique_ptr<MeshStation>> d_stations;
    MeshAir d_air;
    std::vector<Sent> d_sent;
    std::map<std::pair<size_t, mesh::MessageId>, size_t> d_numbers;
    MeshResult d_result;
};

} // namespace

std::optional<double> MeshResult::delay_quantile_s(double share) const
{
    if (delays_s.empty())
        return std::nullopt;
    return delays_s.at(
        static_cast<size_t>(std::lround(share * static_cast<double>(delays_s.size() - 1))));
}

MeshResult simulate_mesh(const MeshScenario& scenario, MeshProtocol protocol)
{
    return Simulation(scenario, protocol).run();
}

} // namespace gr::hamnet70::sim
