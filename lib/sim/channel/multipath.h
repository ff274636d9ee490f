// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/channel/fader.h"

#include <optional>
#include <string_view>

namespace gr::hamnet70::sim {

/// All but the first are the six-path profiles of 3GPP TS 45.005, annex C.3: rural area, typical
/// urban and hilly terrain. Their last echoes are 0.5, 5 and 17 us late.
enum class Terrain : uint8_t { clear, country, town, hills };

inline constexpr std::array<std::string_view, 4> terrain_names{ "clear", "country", "town",
                                                                "hills" };

/// Takes a name in either case.
std::optional<Terrain> parse_terrain(std::string_view name);

struct MultipathConfig {
    Terrain terrain = Terrain::clear;
    double km_per_h = 0; ///< on 435 MHz

    /// Throws std::invalid_argument, naming the value that is out of range.
    void check() const;
    bool operator==(const MultipathConfig&) const = default;
};

/// One place in a terrain, chosen by the seed. In motion each path fades on its own, and the mean
/// power is 1. At rest the power is 1 across the channel, whatever the paths happen to add up to.
class Multipath
{
public:
    /// For a signal with at least three samples a symbol. Throws as check() does.
    Multipath(const MultipathConfig& config,
              double sample_rate_hz,
              double symbol_rate_hz,
              uint32_t seed);

    const MultipathConfig& config() const { return d_config; }

    /// Carries samples that begin at this position in time. If they do not follow the last ones,
    /// silence came before. Unless the terrain is clear, the first path is three samples late.
    void apply(uint64_t position, std::span<phy::Sample> samples);

private:
    struct Path {
        double delay_samples;
        std::vector<float> interpolator;
        double amplitude;
        FadingConfig fading;
        Fader fader;

        phy::Sample gain_at(uint64_t position) const;
    };

    void scale_to_unit_power(double samples_per_symbol);

    MultipathConfig d_config;
    std::vector<Path> d_paths;
    uint64_t d_knot_samples; ///< gains run straight for so long
    size_t d_history = 0;
    uint64_t d_next_position = 0;
    phy::Samples d_input; ///< begins with the history
    phy::Samples d_delayed;
};

} // namespace gr::hamnet70::sim
