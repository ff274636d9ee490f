// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/joining_budget.h"

#include <algorithm>
#include <utility>

namespace gr::hamnet70::link {
namespace {

/// Joining that fails gets a twenty-fifth of the time.
constexpr int balance_divisor = 25;
constexpr Duration max_balance = seconds(2);
constexpr Duration max_overdraft = seconds(0.1);
/// About three go to a station in a crowd, and as many again to the back-off of the last ones.
constexpr int windows_per_admission = 10;

constexpr int reserve_divisor = 100;
constexpr Duration full_reserve = seconds(15);
/// With fewer collisions than this, the admissions pay for the train.
constexpr double crowd_collision_share = 0.8;
constexpr double windows_averaged = 12;

} // namespace

JoiningBudget::JoiningBudget() : d_balance(max_balance), d_reserve(full_reserve) {}

void JoiningBudget::advance(Time now)
{
    const Duration elapsed = now - std::exchange(d_updated, now).value_or(now);
    d_balance = std::min(d_balance + elapsed / balance_divisor, max_balance);
    d_reserve = std::min(d_reserve + elapsed / reserve_divisor, full_reserve);
    // A trickle of windows would help no crowd.
    d_reserve_is_spent &= d_reserve < full_reserve / 2;
}

Duration JoiningBudget::time_to_funds() const
{
    return (seconds(0.001) - d_balance) * balance_divisor;
}

void JoiningBudget::note_window(bool collided)
{
    d_collision_share += ((collided ? 1 : 0) - d_collision_share) / windows_averaged;
}

void JoiningBudget::charge(Duration cost)
{
    if (reserve_pays()) {
        d_reserve -= cost;
        d_reserve_is_spent = d_reserve <= Duration();
    } else {
        d_balance = std::max(d_balance - cost, -max_overdraft);
    }
}

void JoiningBudget::credit_admission(Duration window)
{
    const Duration total = d_balance + windows_per_admission * window;
    d_balance = std::min(total, max_balance);
    d_reserve = std::min(d_reserve + total - d_balance, full_reserve);
}

bool JoiningBudget::reserve_pays() const
{
    return !d_reserve_is_spent && d_collision_share >= crowd_collision_share;
}

} // namespace gr::hamnet70::link
