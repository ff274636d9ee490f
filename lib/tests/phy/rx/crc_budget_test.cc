// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/crc_budget.h"

#include <gtest/gtest.h>
#include <random>

namespace gr::hamnet70::phy {
namespace {

TEST(CrcBudget, AReceiverThatTakesAllItMayStaysWithinOneChanceForEachLostFrame)
{
    constexpr size_t lost = 10'000;
    for (const unsigned hopeless_percent : { 0, 10, 50, 90 }) {
        std::mt19937 random(hopeless_percent);
        CrcBudget budget;
        size_t chances = 0;
        const auto take = [&](size_t count) {
            chances += count;
            budget.spend(count);
        };
        for (size_t frame = 0; frame < lost; frame++) {
            const bool hopeless = random() % 100 < hopeless_percent;
            take(!hopeless && budget.allows_first_try() ? 1 : 0);
            const size_t last = hopeless ? 0 : std::max<size_t>(budget.chances(), 1);
            budget.note_damaged();
            take(last);
        }
        EXPECT_LE(chances, lost + 20) << hopeless_percent;
        EXPECT_GT(chances, lost / 2) << hopeless_percent;
    }
}

} // namespace
} // namespace gr::hamnet70::phy
