// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <span>

// What stands out of the channel's power spectrum. Bin 0 is the centre, the number of bins is a
// power of two from 256 up, and they span two symbol rates.

namespace gr::hamnet70::phy {

/// Further out than this, in cycles a sample, the receiver's filters deal with everything.
inline constexpr double watched_band = 0.38;

/// The level of the flat top of our signal, or of the noise if there is none. Interference in up to
/// half of it does not move it.
float plateau_level(std::span<const float> power);

/// Our own ramps and idle symbols are two equal tones that lie one symbol rate apart.
bool has_twin(std::span<const float> power, size_t bin);

struct Hump {
    double peak;   ///< cycles a sample
    bool is_sharp; ///< the peak alone is beyond chance, as that of a carrier is
    double centre; ///< of its power, in cycles a sample
    double spread; ///< RMS width, likewise
    double power;
    double share; ///< that power over the power of our signal and the noise
};

/// The highest thing that is too far above the plateau to be part of our signal or of the noise.
std::optional<Hump> find_hump(std::span<const float> power, double sample_rate_hz);

} // namespace gr::hamnet70::phy
