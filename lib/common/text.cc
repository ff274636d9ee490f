// SPDX-License-Identifier: GPL-3.0-or-later
#include "common/text.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <fmt/core.h>

namespace gr::hamnet70 {
namespace {

bool is_printable(char32_t c)
{
    const bool control = c < 0x20 || (c >= 0x7F && c < 0xA0);
    const bool reorders_or_breaks = (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    const bool no_character = (c >= 0xD800 && c < 0xE000) || c == 0xFFFE || c == 0xFFFF;
    return !control && !reorders_or_breaks && !no_character && c <= 0x10FFFF;
}

/// Bytes in the printable UTF-8 character that starts the text, or 0.
size_t printable_length(std::string_view text)
{
    const auto lead = static_cast<uint8_t>(text[0]);
    if (lead < 0x80)
        return is_printable(lead) ? 1 : 0;
    const auto length = static_cast<size_t>(std::countl_one(lead));
    if (length < 2 || length > 4 || length > text.size())
        return 0;
    char32_t c = lead & (0x7FU >> length);
    for (const char next : text.substr(1, length - 1)) {
        if ((next & 0xC0) != 0x80)
            return 0;
        c = c << 6 | (next & 0x3F);
    }
    constexpr std::array<char32_t, 5> shortest_form{ 0, 0, 0x80, 0x800, 0x10000 };
    return c >= shortest_form[length] && is_printable(c) ? length : 0;
}

bool is_unit(std::string_view text)
{
    constexpr std::array<std::string_view, 11> units{ "",   "hz",    "s",  "s/s", "sps", "sym/s",
                                                      "bd", "bit/s", "db", "dbm", "ppm" };
    return std::find(units.begin(), units.end(), to_lower(text)) != units.end();
}

std::optional<double> scale_of(std::string_view suffix)
{
    if (is_unit(suffix))
        return 1;
    if (!is_unit(suffix.substr(1)))
        return std::nullopt;
    switch (suffix[0]) {
    case 'u':
        return 1e-6;
    case 'm': // nobody means millihertz, or a thousandth of a sample
        return suffix == "ms" ? 1e-3 : 1e6;
    case 'k':
    case 'K':
        return 1e3;
    case 'M':
        return 1e6;
    case 'g':
    case 'G':
        return 1e9;
    default:
        return std::nullopt;
    }
}

std::string shift_letters(std::string_view text, char from, char to)
{
    std::string result(text);
    for (char& c : result)
        if (c >= from && c < from + 26)
            c = static_cast<char>(c - from + to);
    return result;
}

} // namespace

std::string printable(std::string_view text)
{
    std::string result;
    while (!text.empty()) {
        const size_t length = printable_length(text);
        if (length > 0)
            result += text.substr(0, length);
        else
            result += fmt::format("\\x{:02x}", static_cast<uint8_t>(text[0]));
        text.remove_prefix(std::max<size_t>(length, 1));
    }
    return result;
}

std::optional<double> parse_quantity(std::string_view text)
{
    text = trim(text);
    if (text.starts_with('+'))
        text.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc())
        return std::nullopt;
    const auto scale = scale_of(trim(text.substr(end - text.data())));
    if (!scale || !std::isfinite(value * *scale))
        return std::nullopt;
    // 434.1 * 1e6 is not a whole number in binary, though 434.1M is meant as one.
    const double scaled = value * *scale;
    return *scale > 1 ? std::round(scaled * 1e3) / 1e3 : scaled;
}

std::string_view trim(std::string_view text)
{
    constexpr std::string_view blank = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(blank), text.size()));
    return text.substr(0, text.find_last_not_of(blank) + 1);
}

std::string to_lower(std::string_view text) { return shift_letters(text, 'A', 'a'); }
std::string to_upper(std::string_view text) { return shift_letters(text, 'a', 'A'); }

} // namespace gr::hamnet70
