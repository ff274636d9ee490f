// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/require.h"

#include <fmt/core.h>
#include <stdexcept>

namespace gr::hamnet70 {

void require(bool condition, std::string_view message)
{
    if (!condition)
        throw std::invalid_argument(std::string(message));
}

void require_range(std::string_view name, double value, double low, double high)
{
    if (!(value >= low && value <= high))
        throw std::invalid_argument(fmt::format(
            "{} must be between {:.10g} and {:.10g}, not {:.10g}", name, low, high, value));
}

} // namespace gr::hamnet70
