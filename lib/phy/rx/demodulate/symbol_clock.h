// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/demodulate/packet_estimate.h"
#include "phy/rx/detect/baseband.h"

namespace gr::hamnet70::phy {

/// Where the samples of a packet are to be found.
struct PacketSamples {
    const SampleWindow* channel;
    /// What the cleaner has cut out of them for being narrow signals, to be put back; or null.
    const SampleWindow* removed;
    Acquisition acquisition;
    int64_t limit; ///< samples from here on are not there

    /// The same as the cleaner has left them.
    PacketSamples cleaned() const { return { channel, nullptr, acquisition, limit }; }
};

/// Samples a packet at the sender's clock.
///
/// The clock is read from the band edges, which carry the same signal a symbol rate apart (Godard).
/// That needs neither decisions nor the carrier's phase, so it works alike at -3 dB, in 256-QAM and
/// through fades. Among echoes it finds the timing at which the two edges add up best.
class SymbolClock
{
public:
    /// Sets `received` and `blanking`, for a packet of so many symbols and some on each side.
    /// Returns how many of them there were samples for.
    size_t sample(const PacketSamples& samples, size_t symbols, PacketEstimate& estimate);

    /// Whether the last packet had its narrow signals put back.
    bool is_uncut() const { return d_uncut; }

private:
    Samples clock_phasors(size_t symbols);

    Baseband d_baseband;
    std::array<Samples, 2> d_edges;
    bool d_uncut = false;
};

} // namespace gr::hamnet70::phy
