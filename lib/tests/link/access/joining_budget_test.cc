// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/joining_budget.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::link {
namespace {

/// The seconds that go to windows which admit nobody, when one is opened whenever it can be.
double seconds_spent(double length_s, bool colliding)
{
    constexpr Duration window = seconds(0.025);
    JoiningBudget budget;
    Duration spent{};
    for (Time now; now < Time() + seconds(length_s); now += window) {
        budget.advance(now);
        if (!budget.has_funds())
            continue;
        budget.note_window(colliding);
        budget.charge(window);
        spent += window;
    }
    return to_seconds(spent);
}

TEST(JoiningBudget, StationsThatNeverConnectGetFourPercentOfTheTime)
{
    EXPECT_NEAR(seconds_spent(10'000, false), 400, 5);
}

TEST(JoiningBudget, ACollidingCrowdGetsOneLongTrain)
{
    EXPECT_NEAR(seconds_spent(15, true), 15, 0.1);
}

TEST(JoiningBudget, EndlessCollisionsGetFivePercentOfTheTime)
{
    EXPECT_NEAR(seconds_spent(10'000, true), 500, 20);
}

} // namespace
} // namespace gr::hamnet70::link
