// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/mesh/mesh_topology.h"

#include <cmath>
#include <deque>

namespace gr::hamnet70::sim {
namespace {

constexpr double unit_distance_snr_db = 14;
constexpr double loss_db_per_decade = 35;
constexpr double best_snr_db = 40;
constexpr double relay_snr_db = 30;
constexpr double negligible_snr_db = -10;
/// Good links reach 1.48 units, so this gives a node away from the edge ten of them.
constexpr double nodes_per_square_unit = 1.45;

} // namespace

std::string_view name_of(MeshShape shape)
{
    constexpr std::array names{ "line", "grid", "random", "relay" };
    return names.at(static_cast<size_t>(shape));
}

MeshTopology::MeshTopology(MeshShape shape, size_t nodes, mesh::Random& random)
{
    if (shape == MeshShape::relay) {
        connect_relay(nodes);
        return;
    }
    const auto count = static_cast<double>(nodes);
    const double columns = shape == MeshShape::line ? count : std::ceil(std::sqrt(count));
    const double side = std::sqrt(count / nodes_per_square_unit);
    do {
        std::vector<Position> positions;
        for (size_t node = 0; node < nodes; ++node) {
            const auto index = static_cast<double>(node);
            if (shape == MeshShape::random)
                positions.push_back({ side * mesh::uniform_fraction(random),
                                      side * mesh::uniform_fraction(random) });
            else
                positions.push_back({ std::fmod(index, columns), std::floor(index / columns) });
        }
        connect(positions);
    } while (std::ranges::min(distances(0)) < 0);
}

std::vector<int> MeshTopology::distances(size_t start, const std::vector<bool>& dead) const
{
    std::vector<int> hops(size(), -1);
    hops[start] = 0;
    for (std::deque<size_t> open{ start }; !open.empty(); open.pop_front()) {
        for (const auto& [node, snr_db] : d_links[open.front()]) {
            if (snr_db >= good_link_db && hops[node] < 0 && (dead.empty() || !dead[node])) {
                hops[node] = hops[open.front()] + 1;
                open.push_back(node);
            }
        }
    }
    return hops;
}

void MeshTopology::connect_relay(size_t nodes)
{
    d_links.assign(nodes, {});
    for (size_t a = 0; a < nodes; ++a) {
        for (size_t b = 0; b < nodes; ++b) {
            if (a != b && std::max(a, b) - std::min(a, b) != nodes - 1)
                d_links[a].push_back({ b, relay_snr_db });
        }
    }
}

void MeshTopology::connect(const std::vector<Position>& positions)
{
    d_links.assign(positions.size(), {});
    for (size_t a = 0; a < positions.size(); ++a) {
        for (size_t b = 0; b < positions.size(); ++b) {
            const double distance =
                std::hypot(positions[a].x - positions[b].x, positions[a].y - positions[b].y);
            const double snr_db = unit_distance_snr_db - loss_db_per_decade * std::log10(distance);
            if (a != b && snr_db > negligible_snr_db)
                d_links[a].push_back({ b, std::min(snr_db, best_snr_db) });
        }
    }
}

} // namespace gr::hamnet70::sim
