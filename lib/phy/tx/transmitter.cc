// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/tx/transmitter.h"

#include "common/require.h"
#include "phy/dsp/vector_maths.h"

namespace gr::hamnet70::phy {
namespace {

/// QPSK and 16-QAM stay below this multiple of the RMS level. Denser constellations can pass it in
/// very rare samples, which would wrap around in a radio's integers.
constexpr float max_crest = 2.63F;

PulseShaper make_shaper(const TransmitterConfig& config)
{
    check_rates(config.sample_rate_hz, config.symbol_rate_hz, config.offset_hz);
    check_shape(config.shape);
    require_range("amplitude", config.amplitude, 0, 1e6);
    return { config.sample_rate_hz / config.symbol_rate_hz,
             config.offset_hz / config.sample_rate_hz, config.amplitude };
}

} // namespace

Transmitter::Transmitter(const TransmitterConfig& config)
    : d_shape(config.shape),
      d_shaper(make_shaper(config)),
      d_max_magnitude(max_crest * config.amplitude)
{
}

void Transmitter::start(std::span<const Packet> packets) { start_coded(encode_packets(packets)); }

void Transmitter::start_coded(std::span<const CodedPacket> packets)
{
    d_shaper.start(burst_symbols(packets, d_shape));
}

size_t Transmitter::read(std::span<Sample> out)
{
    const size_t count = d_shaper.read(out);
    if (count == 0 || summarise_power(out.first(count)).peak <= d_max_magnitude * d_max_magnitude)
        return count;
    for (Sample& sample : out.first(count))
        if (std::norm(sample) > d_max_magnitude * d_max_magnitude)
            sample *= d_max_magnitude / std::abs(sample);
    return count;
}

Samples Transmitter::burst(std::span<const Packet> packets)
{
    start(packets);
    Samples samples(remaining());
    read(samples);
    return samples;
}

} // namespace gr::hamnet70::phy
