// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/tx/burst.h"
#include "phy/tx/pulse_shaper.h"

namespace gr::hamnet70::phy {

struct TransmitterConfig {
    double sample_rate_hz = default_sample_rate_hz;
    double symbol_rate_hz = default_symbol_rate_hz;
    double offset_hz = 0;
    BurstShape shape;
    /// RMS level. At the default no sample reaches a magnitude of 1.
    float amplitude = 0.38F;
};

/// Packets to the samples of one burst, at any sample rate, filter tails included.
class Transmitter
{
public:
    explicit Transmitter(const TransmitterConfig& config);

    /// Begins a burst in place of any unread one. Throws std::invalid_argument if a frame does
    /// not fit its MODCOD.
    void start(std::span<const Packet> packets);
    void start_coded(std::span<const CodedPacket> packets);

    /// Samples of the burst that are still to be read.
    size_t remaining() const { return d_shaper.remaining(); }

    /// Fills as much of `out` as the burst has left, and returns that count.
    size_t read(std::span<Sample> out);

    /// A whole burst at once.
    Samples burst(std::span<const Packet> packets);

private:
    BurstShape d_shape;
    PulseShaper d_shaper;
    float d_max_magnitude;
};

} // namespace gr::hamnet70::phy
