// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/format/packet_format.h"

#include <random>

namespace gr::hamnet70::sim {

/// What happens to one burst between two stations, noise aside.
struct Impairments {
    double cfo_hz = 0;
    double clock_ppm = 0;
    double delay_symbols = 0; ///< 0 to 1
    double phase = 0;
};

/// Makes the samples of bursts as a receiver gets them. The signal has unit power.
class BurstChannel
{
public:
    explicit BurstChannel(uint64_t seed, double sample_rate_hz = phy::default_sample_rate_hz)
        : d_random(seed), d_sample_rate_hz(sample_rate_hz)
    {
    }

    /// Random bytes with a good CRC.
    phy::Packet random_packet(phy::Modcod modcod, size_t frame_bytes);

    /// Any timing and phase, and offsets spread evenly up to the limits.
    Impairments random_impairments(double max_cfo_hz, double max_clock_ppm);

    phy::Samples shape(phy::SampleView symbols, const Impairments& impairments) const;
    phy::Samples burst(std::span<const phy::Packet> packets,
                       const Impairments& impairments,
                       const phy::BurstShape& ramps = {}) const;

    void add_noise(std::span<phy::Sample> samples, double esn0_db);

private:
    std::mt19937_64 d_random;
    double d_sample_rate_hz;
};

} // namespace gr::hamnet70::sim
