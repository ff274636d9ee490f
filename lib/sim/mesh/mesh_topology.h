// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/wire/timing.h"

#include <string_view>
#include <vector>

namespace gr::hamnet70::sim {

enum class MeshShape : uint8_t { line, grid, random, relay };

std::string_view name_of(MeshShape shape);

/// Who hears whom, and how well.
///
/// Signals fall with the 3.5th power of distance. Neighbours in a line or a grid have 14 dB, so
/// a grid's diagonals have 8.7 dB and the next node but one, at 3.5 dB, mostly just interferes.
/// A random mesh has about ten good links a node, and is connected.
///
/// A relay is what positions 0, 1 and 2 give on `hamnet70 air`: the first and the last node hear
/// all those between, and not each other, and every link has 30 dB.
class MeshTopology
{
public:
    /// A link at least this good loses next to nothing unless it fades.
    static constexpr double good_link_db = 8;

    struct Link {
        size_t node;
        double snr_db;
    };

    MeshTopology(MeshShape shape, size_t nodes, mesh::Random& random);

    size_t size() const { return d_links.size(); }
    /// Every node that hears this one, even as mere interference.
    const std::vector<Link>& links(size_t node) const { return d_links[node]; }

    /// The number of good links from `start` to each node, avoiding `dead` ones; -1 for no way.
    std::vector<int> distances(size_t start, const std::vector<bool>& dead = {}) const;

private:
    struct Position {
        double x;
        double y;
    };

    void connect_relay(size_t nodes);
    void connect(const std::vector<Position>& positions);

    std::vector<std::vector<Link>> d_links;
};

} // namespace gr::hamnet70::sim
