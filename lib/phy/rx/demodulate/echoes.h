// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/demodulate/packet_estimate.h"

namespace gr::hamnet70::phy {

/// The symbols as they came, less all that is believed of them. It may end before the packet does.
struct Residual {
    SplitSamples signal; ///< what was taken out, before the echoes: gain * sent
    Reals doubt;         ///< its variance
    Reals noise;         ///< the power of what is not ours
    SplitSamples left;
    Reals weights; ///< the inverse of the power to expect in what is left

    size_t size() const { return left.size(); }
};

/// The paths by which a packet came, a whole number of symbols apart. One that lies between shows
/// as several. At first they are fixed, and all share the packet's gain; follow() sets them free.
class Echoes
{
public:
    /// Symbols each way from the path that the preamble was found on: 18 us and the pulse's tails,
    /// up to 1.4 Msym/s.
    static constexpr int reach = Reals::margin;

    struct Path {
        int delay;
        Sample gain;
        Samples course; ///< in each block, if it moves

        Sample gain_in(size_t block) const { return course.empty() ? gain : course[block]; }
    };

    /// Leaves the direct path alone.
    void reset();

    bool any() const { return d_paths.size() > 1 || d_moving; }
    bool move() const { return d_moving; }
    std::span<const Path> paths() const { return d_paths; }
    float power_in(size_t block) const;
    /// Symbols from the first path to the last.
    size_t span() const;

    /// Takes the residual's signal out of what is left, and sets the weights.
    void subtract(Residual& residual);

    /// Improves fixed paths from the first `rows` symbols, by least squares with one path at a
    /// time. Only those that stand clear of chance are taken up; as the strong ones leave the
    /// residual, weaker ones show. Returns the noise that is left, as a share of the residual's.
    float fit(Residual& residual, size_t rows, int sweeps);

    /// Whether the residual shows that the paths change, each in its own way.
    bool should_move(const Residual& residual) const;

    /// Each path takes over the packet's gain, which the caller then sets to 1.
    void absorb(const SplitSamples& gain);

    /// Improves the course of each path, after absorb().
    void follow(Residual& residual);

private:
    void weigh(Residual& residual, size_t rows, float noise_scale) const;
    void sweep(Residual& residual, size_t rows, float noise_scale);
    std::vector<Path>::iterator find(int delay);
    bool is_near_a_path(int delay, int distance) const;

    std::vector<Path> d_paths; ///< the direct one first
    bool d_moving = false;
    SplitSamples d_drawn;
};

} // namespace gr::hamnet70::phy
