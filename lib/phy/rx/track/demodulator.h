// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/kalman_track.h"
#include "phy/format/header.h"
#include "phy/rx/detect/baseband.h"
#include "phy/rx/track/symbol_block.h"

namespace gr::hamnet70::phy {

/// How fast the channel is taken to change: the variance that each symbol adds.
struct ChannelDynamics {
    KalmanTrack::Variances phase; ///< radians
    KalmanTrack::Variances level; ///< nepers
    double initial_level_rate;    ///< variance
    /// How often a block is measured again after its phase has been corrected.
    int refinements = 0;
};

/// Fixed stations with crystal oscillators. This costs about 0.03 dB against perfect tracking.
inline constexpr ChannelDynamics calm_channel{ { 1e-5, 1e-11 }, { 1e-6, 1e-12 }, 1e-9 };
/// A noisy oscillator, or fading at the Doppler shift of a car.
inline constexpr ChannelDynamics agile_channel{ { 4e-4, 2e-8 }, { 5e-5, 2e-8 }, 1e-6, 6 };

struct Demodulation {
    SoftBits soft;
    std::vector<SymbolBlock> blocks;
    Samples filtered; ///< scratch
    size_t symbol_count = 0;
    float noise = 1;      ///< N0 / Es over the whole packet
    double frequency = 0; ///< radians a symbol beyond the acquisition's
    double power = 1;     ///< relative to the acquisition's

    /// The synchronised data symbols, at unit power.
    Samples symbols() const;
};

/// Weakens the soft bits of the symbols that lie on or beside blanked samples.
void erase_blanked(const Baseband& baseband, Mapping mapping, Demodulation& result);

/// A packet's data symbols to soft bits.
///
/// Timing, phase and level are tracked forwards from the preamble by soft decisions. As the whole
/// packet is at hand, phase and level are then smoothed backwards, which halves their error and
/// removes their lag. `noise` is the preamble's N0 / Es. The result's storage is reused.
void demodulate(const Baseband& baseband,
                const Header& header,
                float noise,
                const ChannelDynamics& dynamics,
                Demodulation& result);

} // namespace gr::hamnet70::phy
