// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <span>
#include <vector>

namespace gr::hamnet70::search {

/// A raised stretch of a spectrum, between two cells' boundaries. It may reach past either end.
struct Plateau {
    int low = 0;
    int high = 0;
    float contrast = 0; ///< nats above the higher of its two sides
    float depth = 0;    ///< nats below the highest level anywhere, narrow peaks aside
};

/// Finds the stretches of a spectrum that could be one station's signal.
///
/// A plateau is whatever lies between two steps of the right distance. So the noise need not be
/// flat or known, and a weak signal is still found when it leans on a strong one. Carriers and
/// narrow FM are cut off first.
class PlateauFinder
{
public:
    /// A little more than an octave, in cells.
    static constexpr int narrowest = 14;
    static constexpr int widest = 33;

    /// The spectrum goes round in a circle, and each cell is the sum of so many independent
    /// powers. The result is valid until the next call.
    std::span<const Plateau> find(std::span<const float> power, double powers_per_cell);

private:
    struct Edge {
        int at;
        bool rises;
    };

    bool take_levels(std::span<const float> power);
    void cut_off_peaks();
    void find_edges();
    float mean(int from, int to) const;
    float noise_floor() const;
    float contrast(const Edge& low, const Edge& high) const;

    float d_min_step = 0;
    float d_min_contrast = 0;
    std::vector<float> d_levels; ///< logarithms, with a margin from the other end on each side
    std::vector<float> d_scratch;
    std::vector<Edge> d_edges;
    std::vector<Plateau> d_found;
};

} // namespace gr::hamnet70::search
