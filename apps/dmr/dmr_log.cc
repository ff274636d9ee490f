// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/dmr_log.h"

#include <fmt/chrono.h>
#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/rotating_file_sink.h>

namespace gr::hamnet70::app {

DmrLog::DmrLog(const dmr::LogSettings& settings) : d_settings(settings)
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
    sink->set_formatter(
        std::make_unique<spdlog::pattern_formatter>("%v", spdlog::pattern_time_type::local, ""));
    d_file.emplace([sink](std::string_view lines) -> ssize_t {
        try {
            sink->log({ "", spdlog::level::info, { lines.data(), lines.size() } });
            sink->flush();
            return std::ssize(lines);
        } catch (const spdlog::spdlog_ex&) {
            return -1;
        }
    });
}

dmr::Log DmrLog::log()
{
    return { std::min(d_settings.console_level, d_settings.file_level),
             [this](dmr::LogLevel level, const std::string& text) { write(level, text); } };
}

void DmrLog::write(dmr::LogLevel level, const std::string& text)
{
    constexpr std::array names{ "DEBUG", "INFO", "WARNING", "ERROR" };
    const std::string line = fmt::format("{:%F %T} - {} - {}\n", fmt::localtime(std::time(nullptr)),
                                         names[static_cast<size_t>(level)], text);
    if (level >= d_settings.console_level)
        standard_error().write(line);
    if (level >= d_settings.file_level)
        d_file->write(line);
}

} // namespace gr::hamnet70::app
