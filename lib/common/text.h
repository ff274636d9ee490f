// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <charconv>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace gr::hamnet70 {

/// Makes text from outside safe for a terminal, a log line, JSON or XML: the result is valid
/// UTF-8 on one line, with control characters and stray bytes written as \xNN.
std::string printable(std::string_view text);

/// A finite number with an optional SI prefix and unit: 400e3, 2.4M, 434.1MHz, 8 MS/s, 20ms, 12dB.
std::optional<double> parse_quantity(std::string_view text);

/// A whole number in decimal, with nothing before or after it.
template <typename Integer>
std::optional<Integer> parse_whole(std::string_view text,
                                   Integer highest = std::numeric_limits<Integer>::max())
{
    Integer value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    const bool good = error == std::errc() && end == text.end() && value <= highest;
    return good ? std::optional(value) : std::nullopt;
}

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);

} // namespace gr::hamnet70
