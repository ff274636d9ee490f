// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/units.h"

#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {

std::string with_prefix(double value, std::string_view unit)
{
    if (std::abs(value) >= 1e6)
        return fmt::format("{:.9g} M{}", value / 1e6, unit);
    if (std::abs(value) >= 1e3)
        return fmt::format("{:.6g} k{}", value / 1e3, unit);
    return fmt::format("{:.6g} {}", value + 0.0, unit); // the sum has no negative zero
}

std::string signed_hz(double value) { return (value > 0 ? "+" : "") + with_prefix(value, "Hz"); }

std::string counted(uint64_t count, std::string_view noun)
{
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

} // namespace gr::hamnet70::app
