// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/probe_budget.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::search {
namespace {

TEST(ProbeBudget, ASensorThatNeverStopsGetsTheIncomeButNotTheReserve)
{
    constexpr double work = 200e3;
    const Signal sensor{ .centre_hz = -500e3, .width_hz = 200e3 };
    const Signal station{ .centre_hz = 700e3, .width_hz = 56e3 };
    ProbeBudget budget(2.4e6);
    double spent = 0;
    for (int millisecond = 0; millisecond < 10'000; millisecond++) {
        budget.let_pass(1e-3);
        while (budget.has_plenty() || budget.favours(sensor)) {
            budget.spend(work);
            budget.note_waste(sensor, work);
            spent += work;
        }
        ASSERT_TRUE(budget.favours(station));
    }
    EXPECT_NEAR(spent, 10.75 * 5e6, 2 * work);

    budget.let_pass(2);
    EXPECT_TRUE(budget.favours(sensor));
}

TEST(ProbeBudget, SignalsMayReachPastTheEdgesOfTheBand)
{
    ProbeBudget budget(400e3);
    const Signal edge{ .centre_hz = 199e3, .width_hz = 100e3 };
    budget.note_waste(edge, 1e7);
    EXPECT_FALSE(budget.favours(edge));
    EXPECT_TRUE(budget.favours({ .centre_hz = -199e3, .width_hz = 100e3 }));
}

} // namespace
} // namespace gr::hamnet70::search
