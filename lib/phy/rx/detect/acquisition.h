// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/fft.h"
#include "phy/rx/detect/preamble_detector.h"

namespace gr::hamnet70::phy {

class Baseband;

/// Phase and level are measured at the preamble's middle symbol, where they are best known.
inline constexpr double reference_symbol = 31;

/// The filters leave about this much interference, so no cleaner signal can be measured.
inline constexpr float min_noise = 1e-5F;

/// What a preamble tells about its packet.
struct Acquisition {
    double position = 0;           ///< of the first symbol, in samples
    double frequency = 0;          ///< radians a symbol
    std::complex<double> gain = 1; ///< level and phase at the reference symbol
    float noise = 1;               ///< N0 / Es, echoes and interference included
};

/// Samples after a detection's position that acquire() reads.
inline constexpr int64_t acquisition_span = samples_per_symbol * (63 + 8);

/// The frequency at which the samples hold the preamble, if they plainly do. It is a quick look at
/// all frequencies, for echoes lead the detector's astray. The FFT has twice the preamble's length.
std::optional<double> preamble_frequency(const SampleWindow& window, int64_t position, Fft& fft);

/// Refines a detection by coherent estimates, or turns it down. `scratch` is overwritten.
std::optional<Acquisition>
acquire(const SampleWindow& window, const Detection& detection, Baseband& scratch);

} // namespace gr::hamnet70::phy
