// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_check/observations.h"

#include <gtest/gtest.h>
#include <random>

namespace gr::hamnet70::app {
namespace {

TEST(RadioCheck, MeasuresTheDeliveredRateThoughBlocksComeLate)
{
    constexpr double nominal_hz = 400e3;
    constexpr size_t block = 4000;
    for (const double true_hz : { 400e3, 396e3, 404e3 }) {
        std::mt19937 random(1);
        std::exponential_distribution<double> lateness_s(1 / 3e-3);
        std::vector<Arrival> arrivals;
        Time time;
        for (size_t samples = block; samples <= 300 * block; samples += block) {
            const double due_s = static_cast<double>(samples) / true_hz;
            time = std::max(time, Time() + seconds(due_s + lateness_s(random)));
            arrivals.push_back({ .time = time, .samples = block });
        }
        EXPECT_NEAR(delivered_rate_hz(arrivals, nominal_hz).value(), true_hz, 0.002 * true_hz);
    }
}

} // namespace
} // namespace gr::hamnet70::app
