// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string_view>

namespace gr::hamnet70 {

/// Throws std::invalid_argument with the message, which should name the parameter.
void require(bool condition, std::string_view message);

/// Throws std::invalid_argument unless low <= value <= high. NaN is refused too.
void require_range(std::string_view name, double value, double low, double high);

} // namespace gr::hamnet70
