// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/hints/timestamp.h"

#include "common/text.h"

#include <algorithm>
#include <charconv>
#include <ctime>

namespace gr::hamnet70::io {

std::optional<double> parse_time(const std::string& text, const char* pattern)
{
    std::tm parts{};
    const char* rest = ::strptime(text.c_str(), pattern, &parts);
    if (rest == nullptr)
        return std::nullopt;
    double fraction = 0;
    if (*rest == '.')
        rest = std::from_chars(rest, text.data() + text.size(), fraction, std::chars_format::fixed)
                   .ptr;
    std::string_view zone = trim(rest);
    if (zone.starts_with("UTC") || zone.starts_with("GMT"))
        zone.remove_prefix(3);
    std::tm shift{};
    if (!zone.empty() && ::strptime(std::string(zone).c_str(), "%z", &shift) == nullptr)
        return std::nullopt;
    return static_cast<double>(::timegm(&parts) - shift.tm_gmtoff) + fraction;
}

std::optional<double> parse_iso_time(const std::string& text)
{
    std::string plain = to_upper(text);
    std::replace(plain.begin(), plain.end(), ',', '.');
    for (const char* pattern : { "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y%m%dT%H%M%S" })
        if (const auto time = parse_time(plain, pattern))
            return time;
    return std::nullopt;
}

} // namespace gr::hamnet70::io
