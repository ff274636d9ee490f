// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::hamnet70::io {

/// Unix time from a strptime() pattern. A fraction of a second may follow, and then a zone: Z,
/// +05:30, -0800 or +01. Without a zone it is UTC.
std::optional<double> parse_time(const std::string& text, const char* pattern);

/// ISO 8601, as in 2026-03-14T12:30:15.25Z, and its usual variants.
std::optional<double> parse_iso_time(const std::string& text);

} // namespace gr::hamnet70::io
