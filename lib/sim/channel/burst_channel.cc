// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/burst_channel.h"

#include "phy/format/crc.h"
#include "phy/tx/burst.h"
#include "phy/tx/pulse_shaper.h"

#include <boost/random/normal_distribution.hpp>
#include <numbers>

namespace gr::hamnet70::sim {

phy::Packet BurstChannel::random_packet(phy::Modcod modcod, size_t frame_bytes)
{
    Bytes frame(frame_bytes - phy::crc_bytes);
    for (uint8_t& byte : frame)
        byte = static_cast<uint8_t>(d_random());
    phy::append_crc(frame);
    return { std::move(frame), modcod };
}

Impairments BurstChannel::random_impairments(double max_cfo_hz, double max_clock_ppm)
{
    std::uniform_real_distribution<double> either_way(-1, 1);
    return { .cfo_hz = max_cfo_hz * either_way(d_random),
             .clock_ppm = max_clock_ppm * either_way(d_random),
             .delay_symbols = (either_way(d_random) + 1) / 2,
             .phase = std::numbers::pi * either_way(d_random) };
}

phy::Samples BurstChannel::shape(phy::SampleView symbols, const Impairments& impairments) const
{
    const double samples_per_symbol =
        d_sample_rate_hz / phy::default_symbol_rate_hz * (1 + 1e-6 * impairments.clock_ppm);
    phy::PulseShaper shaper(samples_per_symbol, impairments.cfo_hz / d_sample_rate_hz,
                            std::polar(1.0, impairments.phase));
    shaper.start(symbols, impairments.delay_symbols);
    phy::Samples samples(shaper.remaining());
    shaper.read(samples);
    return samples;
}

phy::Samples BurstChannel::burst(std::span<const phy::Packet> packets,
                                 const Impairments& impairments,
                                 const phy::BurstShape& ramps) const
{
    return shape(phy::burst_symbols(phy::encode_packets(packets), ramps), impairments);
}

void BurstChannel::add_noise(std::span<phy::Sample> samples, double esn0_db)
{
    const double power =
        d_sample_rate_hz / phy::default_symbol_rate_hz * std::pow(10, -esn0_db / 10);
    // Boost's ziggurat is several times quicker than the standard library's method.
    boost::random::normal_distribution<float> noise(0, static_cast<float>(std::sqrt(power / 2)));
    for (phy::Sample& sample : samples)
        sample += phy::Sample{ noise(d_random), noise(d_random) };
}

} // namespace gr::hamnet70::sim
