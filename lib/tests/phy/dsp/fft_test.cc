// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/fft.h"

#include <gtest/gtest.h>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

TEST(Fft, AToneFallsInItsBinAndComesBackTimesTheSize)
{
    for (const size_t size : { 64, 80, 256 }) {
        Fft fft(size);
        const auto tone = [&](size_t k) {
            return Sample(std::polar(1.0, 2 * std::numbers::pi * 3 * k / size));
        };
        for (size_t k = 0; k < size; k++)
            fft.time()[k] = tone(k);
        fft.forward();
        for (size_t k = 0; k < size; k++)
            EXPECT_NEAR(std::abs(fft.bins()[k] - Sample(k == 3 ? size : 0)), 0, 1e-3);
        fft.backward();
        for (size_t k = 0; k < size; k++)
            EXPECT_NEAR(std::abs(fft.time()[k] / static_cast<float>(size) - tone(k)), 0, 1e-5);
    }
}

} // namespace
} // namespace gr::hamnet70::phy
