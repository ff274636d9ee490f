// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/downconverter.h"

#include <gtest/gtest.h>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr double output_rate_hz = 200e3;

Sample tone(double hz, double time_s)
{
    return Sample(std::polar(1.0, 2 * std::numbers::pi * hz * time_s));
}

/// The largest distance, in dB, between what a tone comes out as and `gain` times the exact answer.
double error_db(double input_rate_hz, double offset_hz, double tone_hz, float gain)
{
    Samples in(static_cast<size_t>(input_rate_hz * 0.004));
    for (size_t i = 0; i < in.size(); i++)
        in[i] = tone(offset_hz + tone_hz, static_cast<double>(i) / input_rate_hz);
    Downconverter downconverter({ input_rate_hz, output_rate_hz, offset_hz, 80e3 });
    Samples out;
    for (size_t done = 0, size = 1; done < in.size(); done += size, size = size * 7 % 1009)
        downconverter.process(SampleView(in).subspan(done, std::min(size, in.size() - done)), out);
    EXPECT_GT(out.size(), 780) << "it holds back too much";
    float worst = 1e-9F;
    for (size_t i = 40; i < out.size(); i++)
        worst = std::max(worst, std::abs(out[i] - gain * tone(tone_hz, static_cast<double>(i) /
                                                                           output_rate_hz)));
    return 20 * std::log10(worst);
}

TEST(Downconverter, PassesTheChannelWithoutDelayAtAnyRate)
{
    for (const double rate_hz : { 200e3, 250e3, 399e3, 400e3, 1e6, 2.048e6, 8e6 })
        for (const double tone_hz : { -79e3, 1e3, 60e3 })
            EXPECT_LT(error_db(rate_hz, rate_hz > 300e3 ? -rate_hz / 8 : 0, tone_hz, 1), -45)
                << rate_hz << " " << tone_hz;
}

TEST(Downconverter, StopsWhatWouldAliasIntoTheChannel)
{
    for (const double rate_hz : { 400e3, 625e3, 2.048e6, 8e6 })
        for (double tone_hz = 125e3; tone_hz < rate_hz / 2; tone_hz *= 1.37)
            if (std::abs(std::remainder(tone_hz, output_rate_hz)) < 80e3) {
                EXPECT_LT(error_db(rate_hz, 0, tone_hz, 0), -60) << rate_hz << " " << tone_hz;
            }
}

} // namespace
} // namespace gr::hamnet70::phy
