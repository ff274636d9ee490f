// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/one_way_channel.h"

#include "common/require.h"

#include <boost/random/normal_distribution.hpp>
#include <numbers>

namespace gr::hamnet70::sim {
namespace {

void check_way(const OneWayChannel& way)
{
    phy::check_rates(way.sample_rate_hz, way.symbol_rate_hz, 0);
    require(way.amplitude > 0 && way.amplitude < 1e12, "amplitude must be above 0 and finite");
    require_range("cfo_hz", way.cfo_hz, -way.sample_rate_hz / 2, way.sample_rate_hz / 2);
    require_range("loss_db", way.loss_db, 0, 300);
    require_range("esn0_db", way.esn0_db, -100, INFINITY);
    const bool has_echoes = way.multipath.terrain != Terrain::clear;
    require(has_echoes || way.multipath.km_per_h == 0, "km_per_h needs a terrain");
    require(!has_echoes || way.sample_rate_hz >= 3 * way.symbol_rate_hz,
            "a terrain needs a sample_rate of three times the symbol_rate or more");
    way.fading.check(way.sample_rate_hz);
}

} // namespace

phy::Samples OneWayChannel::carry(phy::SampleView sent, uint32_t seed) const
{
    check_way(*this);
    std::mt19937 random(seed);
    phy::Samples samples(sent.begin(), sent.end());

    std::complex<double> carrier = std::pow(10, -loss_db / 20);
    const auto step = std::polar(1.0, 2 * std::numbers::pi * cfo_hz / sample_rate_hz);
    for (phy::Sample& sample : samples) {
        sample = phy::times(sample, phy::Sample(carrier));
        carrier = phy::times(carrier, step);
    }
    Multipath(multipath, sample_rate_hz, symbol_rate_hz, random()).apply(0, samples);
    Fader(sample_rate_hz, random()).apply(fading, 0, samples);

    Interferer others(sample_rate_hz, amplitude, random());
    others.configure(interference);
    others.add_to(samples);

    if (std::isfinite(esn0_db)) {
        const double rms =
            amplitude * std::sqrt(sample_rate_hz / symbol_rate_hz) * std::pow(10, -esn0_db / 20);
        boost::random::normal_distribution<float> noise(
            0, static_cast<float>(rms / std::numbers::sqrt2));
        for (phy::Sample& sample : samples)
            sample += phy::Sample{ noise(random), noise(random) };
    }
    return samples;
}

} // namespace gr::hamnet70::sim
