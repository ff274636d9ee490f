// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string_view>
#include <vector>

namespace gr::hamnet70::app {

/// The values of "5", "2:6" or "6:2:0.5": from, to and the step, which is 1 if left out. Both ends
/// count. Throws UsageError.
std::vector<double> parse_quantity_range(std::string_view word);

} // namespace gr::hamnet70::app
