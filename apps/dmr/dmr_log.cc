// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/dmr_log.h"

#include <fmt/chrono.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/rotating_file_sink.h>
#include <unistd.h>

namespace gr::hamnet70::app {

DmrLog::DmrLog(const dmr::LogSettings& settings) : d_settings(settings), d_console(STDERR_FILENO)
{
    if (settings.file.empty()) {
        d_settings.file_level = dmr::LogLevel::off;
        return;
    }
    // Rotating by size bounds the log on a small card however busy the network is.
    constexpr size_t file_bytes = 10 << 20;
    constexpr size_t old_files = 5;
    const auto sink = std::make_shared<spdlog::sinks::rotating_file_sink_st>(settings.file,
                                                                             file_bytes, old_files);
    d_file = std::make_shared<spdlog::logger>("dmr", sink);
    d_file->set_pattern("%v");
    d_file->flush_on(spdlog::level::info);
}

dmr::Log DmrLog::log()
{
    return { std::min(d_settings.console_level, d_settings.file_level),
             [this](dmr::LogLevel level, const std::string& text) { write(level, text); } };
}

void DmrLog::write(dmr::LogLevel level, const std::string& text)
{
    constexpr std::array names{ "DEBUG", "INFO", "WARNING", "ERROR" };
    const std::string line = fmt::format("{:%F %T} - {} - {}", fmt::localtime(std::time(nullptr)),
                                         names[static_cast<size_t>(level)], text);
    if (level >= d_settings.console_level)
        d_console.add(line);
    if (level >= d_settings.file_level)
        d_file->log(spdlog::level::info, spdlog::string_view_t(line));
}

} // namespace gr::hamnet70::app
