// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <algorithm>
#include <cstdio>
#include <fmt/core.h>
#include <string>
#include <vector>

namespace gr::hamnet70::app {

/// Writes to standard output, and throws std::system_error if that fails.
inline void print_result(const std::string& text)
{
    if (std::fputs(text.c_str(), stdout) == EOF || std::fflush(stdout) == EOF)
        io::throw_errno("cannot write to standard output");
}

/// Rows of text in columns: the first few aligned left, the others right.
inline std::string format_table(const std::vector<std::vector<std::string>>& rows,
                                size_t left_columns)
{
    std::vector<size_t> widths;
    for (const auto& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        for (size_t i = 0; i < row.size(); i++)
            widths[i] = std::max(widths[i], row[i].size());
    }
    std::string text;
    for (const auto& row : rows) {
        for (size_t i = 0; i < row.size(); i++)
            text += i < left_columns ? fmt::format("{:<{}}  ", row[i], widths[i])
                                     : fmt::format("{:>{}}  ", row[i], widths[i]);
        text.erase(text.find_last_not_of(' ') + 1);
        text += '\n';
    }
    return text;
}

/// The drop counters that are not zero, as "codel 3, no_route 1", or "none".
template <typename Counters>
std::string format_drops(const Counters& counters)
{
    constexpr std::string_view mark = "dropped_";
    std::string text;
    for (auto [name, count] : counters) {
        std::string cause = name;
        if (const size_t at = cause.find(mark); at != std::string::npos && count > 0)
            text += fmt::format("{}{} {}", text.empty() ? "" : ", ", cause.erase(at, mark.size()),
                                count);
    }
    return text.empty() ? "none" : text;
}

} // namespace gr::hamnet70::app
