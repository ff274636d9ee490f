// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/channel/fader.h"
#include "sim/channel/interferer.h"

#include <gtest/gtest.h>
#include <numbers>

namespace gr::hamnet70::sim {
namespace {

constexpr double band_rate_hz = 400e3;

phy::Samples one_second_of(const InterferenceConfig& config, size_t chunk = 400'000)
{
    Interferer interferer(band_rate_hz, 0.5, 1);
    interferer.configure(config);
    phy::Samples samples(400'000);
    for (size_t done = 0; done < samples.size(); done += chunk)
        interferer.add_to(std::span(samples).subspan(done, std::min(chunk, samples.size() - done)));
    return samples;
}

double hz_at(const phy::Samples& samples, size_t i)
{
    return std::arg(samples[i + 1] / samples[i]) / (2 * std::numbers::pi) * band_rate_hz;
}

TEST(Interferer, ACarrierHasItsLevelFrequencyAndDrift)
{
    const phy::Samples samples = one_second_of({ .carriers = { { -8e3, 20, 1e3 } } });
    EXPECT_NEAR(std::abs(samples[1234]), 5, 1e-4);
    EXPECT_NEAR(hz_at(samples, 0), -8e3, 1);
    EXPECT_NEAR(hz_at(samples, 200'000), -7.5e3, 1);
}

TEST(Interferer, DmrHasTheStandardsDeviationAndAHandheldFillsOneSlot)
{
    const phy::Samples repeater = one_second_of({ .dmr_stations = { { 12e3, 0 } } }, 1001);
    double square = 0;
    for (size_t i = 0; i < 399'000; i++)
        square += std::pow(hz_at(repeater, i) - 12e3, 2) / 399'000;
    EXPECT_NEAR(std::sqrt(square), std::hypot(648, 1944) / std::numbers::sqrt2, 50);

    const phy::Samples handheld = one_second_of({ .dmr_stations = { { 12e3, 0, 1 } } });
    const auto is_on = [](phy::Sample sample) { return std::abs(sample) > 0.25F; };
    EXPECT_NEAR(std::count_if(handheld.begin(), handheld.begin() + 24'000, is_on), 11'000, 10);
}

TEST(Interferer, VoiceUsesItsDeviationAndNoMore)
{
    const phy::Samples samples = one_second_of({ .voices = { { 25e3, 0, 3e3 } } });
    double widest_hz = 0;
    for (size_t i = 0; i + 1 < samples.size(); i += 7)
        widest_hz = std::max(widest_hz, std::abs(hz_at(samples, i) - 25e3));
    EXPECT_GT(widest_hz, 1.5e3);
    EXPECT_LE(widest_hz, 3e3);
}

TEST(Interferer, ImpulsesComeAtTheirRateWhateverTheChunks)
{
    const InterferenceConfig config{ .impulses = { 1000, 20 } };
    const phy::Samples samples = one_second_of(config);
    const auto is_spike = [](phy::Sample x) { return std::abs(std::abs(x) - 5) < 1e-3; };
    EXPECT_NEAR(std::count_if(samples.begin(), samples.end(), is_spike), 1000, 100);
    EXPECT_TRUE(one_second_of(config, 77) == samples);
}

TEST(Interferer, RefusesWhatTheBandCannotHold)
{
    EXPECT_THROW(one_second_of({ .carriers = { { 300e3, 0 } } }), std::invalid_argument);
    EXPECT_THROW(one_second_of({ .voices = { { 0, NAN } } }), std::invalid_argument);
    EXPECT_THROW(one_second_of({ .impulses = { -1, 0 } }), std::invalid_argument);
}

TEST(Fader, FadesAsRayleighSays)
{
    phy::Samples gains(400'000, 1);
    Fader(40e3, 1).apply({ .doppler_hz = 40 }, 0, gains);
    double power = 0;
    double deep = 0;
    double crossings = 0;
    for (size_t i = 1; i < gains.size(); i++) {
        power += std::norm(gains[i]);
        deep += std::norm(gains[i]) < 0.1 ? 1 : 0;
        crossings += std::norm(gains[i - 1]) < 1 && std::norm(gains[i]) >= 1 ? 1 : 0;
    }
    EXPECT_NEAR(power / 400e3, 1, 0.1);
    EXPECT_NEAR(deep / 400e3, 1 - std::exp(-0.1), 0.02);
    EXPECT_NEAR(crossings / 10, std::sqrt(2 * std::numbers::pi) * 40 / std::numbers::e, 5);
}

} // namespace
} // namespace gr::hamnet70::sim
