// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/config.h"
#include "io/file/line_buffer.h"

#include <memory>

namespace spdlog {
class logger;
}

namespace gr::hamnet70::app {

/// The DMR server's log: standard error and, if the config names one, a file that is rotated.
class DmrLog
{
public:
    /// Throws std::runtime_error if the file cannot be opened.
    explicit DmrLog(const dmr::LogSettings& settings);

    /// Valid while this object lives.
    dmr::Log log();
    io::LineBuffer& console() { return d_console; }

private:
    void write(dmr::LogLevel level, const std::string& text);

    dmr::LogSettings d_settings;
    io::LineBuffer d_console;
    std::shared_ptr<spdlog::logger> d_file;
};

} // namespace gr::hamnet70::app
