// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/quantity_range.h"

#include "cli/command.h"
#include "common/text.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {

std::vector<double> parse_quantity_range(std::string_view word)
{
    constexpr double max_values = 10'000;
    std::vector<double> fields;
    for (size_t start = 0; start <= word.size();) {
        const size_t end = std::min(word.find(':', start), word.size());
        const auto field = parse_quantity(word.substr(start, end - start));
        if (!field || fields.size() == 3)
            throw UsageError(
                fmt::format("'{}' is neither a number nor FROM:TO[:STEP], such as 4:8:0.5", word));
        fields.push_back(*field);
        start = end + 1;
    }
    if (fields.size() == 1)
        return fields;

    const double span = fields[1] - fields[0];
    const double step = fields.size() == 3 ? std::abs(fields[2]) : 1;
    const double steps = std::floor(std::abs(span) / step + 1e-9);
    if (!(steps < max_values))
        throw UsageError(fmt::format("'{}' has more than {} steps", word, max_values));
    if (steps == 0 && span != 0)
        throw UsageError(fmt::format("'{}' steps past its end; the order is FROM:TO:STEP", word));
    std::vector<double> values;
    for (int i = 0; i <= steps; i++) // rounded, so that three steps of 0.1 print as 0.3
        values.push_back(std::round((fields[0] + std::copysign(i * step, span)) * 1e9) / 1e9 + 0.0);
    return values;
}

} // namespace gr::hamnet70::app
