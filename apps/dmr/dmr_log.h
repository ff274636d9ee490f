// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/config/config.h"
#include "service/output.h"

#include <optional>

namespace gr::hamnet70::app {

/// The DMR server's log: standard error and, if the config names one, a file that is rotated.
class DmrLog
{
public:
    /// Throws std::runtime_error if the file cannot be opened.
    explicit DmrLog(const dmr::LogSettings& settings);

    /// Valid while this object lives.
    dmr::Log log();
    uint64_t dropped_lines() const
    {
        return lines_dropped() + (d_file ? d_file->dropped_lines() : 0);
    }

private:
    void write(dmr::LogLevel level, const std::string& text);

    dmr::LogSettings d_settings;
    std::optional<Output> d_file;
};

} // namespace gr::hamnet70::app
