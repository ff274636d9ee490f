// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/upconverter.h"

#include <gtest/gtest.h>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr double input_rate_hz = 400e3;

std::complex<double> phasor(double hertz, double rate_hz, size_t n)
{
    return std::polar(1.0, 2 * std::numbers::pi * hertz / rate_hz * static_cast<double>(n));
}

Samples convert_tone(const UpconverterConfig& config, double tone_hz, size_t chunk)
{
    Samples tone(1000);
    for (size_t n = 0; n < tone.size(); n++)
        tone[n] = phasor(tone_hz, input_rate_hz, n);
    Upconverter upconverter(config);
    Samples out;
    for (size_t at = 0; at < tone.size(); at += chunk)
        upconverter.process(SampleView(tone).subspan(at, std::min(chunk, tone.size() - at)), out);
    return out;
}

TEST(Upconverter, AToneKeepsItsLevelAndMovesByTheOffsetWithoutSpurs)
{
    for (const double rate_hz : { 400e3, 500e3, 2e6, 100e6 / 42, 8e6, 8.00016e6 }) {
        for (const double tone_hz : { -70e3, 0.0, 60e3 }) {
            const double offset_hz = -0.1 * rate_hz;
            const Samples out = convert_tone({ input_rate_hz, rate_hz, offset_hz }, tone_hz, 77);
            ASSERT_NEAR(out.size(), 1000 * rate_hz / input_rate_hz, rate_hz / input_rate_hz + 1);

            const size_t first = out.size() / 10;
            const auto count = static_cast<double>(out.size() - first);
            std::complex<double> gain = 0;
            double power = 0;
            for (size_t n = first; n < out.size(); n++) {
                const std::complex<double> sample = out[n];
                gain += sample / phasor(tone_hz + offset_hz, rate_hz, n) / count;
                power += std::norm(sample) / count;
            }
            EXPECT_NEAR(std::abs(gain), 1, 0.01) << rate_hz << ", " << tone_hz;
            EXPECT_LT(power - std::norm(gain), 1e-6) << rate_hz << ", " << tone_hz;
        }
    }
}

TEST(Upconverter, RefusesToLowerTheRate)
{
    EXPECT_THROW(Upconverter({ 400e3, 399e3, 0 }), std::invalid_argument);
}

} // namespace
} // namespace gr::hamnet70::phy
