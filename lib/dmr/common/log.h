// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fmt/core.h>
#include <functional>
#include <string>

namespace gr::hamnet70::dmr {

enum class LogLevel { debug, info, warning, error, off };

/// Where log lines go. Those below the level are not even formatted.
struct Log {
    LogLevel level = LogLevel::off;
    std::function<void(LogLevel, const std::string&)> write;

    template <typename... Arguments>
    void operator()(LogLevel of_line,
                    fmt::format_string<Arguments...> format,
                    Arguments&&... arguments) const
    {
        if (of_line >= level)
            write(of_line, fmt::format(format, std::forward<Arguments>(arguments)...));
    }
};

} // namespace gr::hamnet70::dmr
