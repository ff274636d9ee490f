// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>

namespace gr::hamnet70 {

/// Monotonic time. The cores never read the clock: callers pass real or virtual time in.
using Clock = std::chrono::steady_clock;
using Duration = Clock::duration;
using Time = Clock::time_point;

/// The deadline of something that has none.
inline constexpr Time never = Time::max();

constexpr Duration seconds(double value)
{
    return std::chrono::round<Duration>(std::chrono::duration<double>(value));
}

constexpr double to_seconds(Duration duration)
{
    return std::chrono::duration<double>(duration).count();
}

} // namespace gr::hamnet70
