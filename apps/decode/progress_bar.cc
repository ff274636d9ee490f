// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/progress_bar.h"

#include "cli/units.h"

#include <cstdio>
#include <cstdlib>
#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace gr::hamnet70::app {
namespace {

constexpr const char* erase_line = "\r\033[K";

bool can_redraw()
{
    const char* terminal = std::getenv("TERM");
    return ::isatty(STDERR_FILENO) == 1 &&
           (terminal == nullptr || std::string_view(terminal) != "dumb");
}

size_t terminal_width()
{
    winsize size{};
    return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

} // namespace

ProgressBar::ProgressBar() : d_enabled(can_redraw()) {}

void ProgressBar::show(std::optional<double> part_done,
                       double seconds_read,
                       std::optional<uint64_t> frames)
{
    if (!d_enabled || Clock::now() < d_next_drawing)
        return;
    d_next_drawing = Clock::now() + seconds(0.1);
    constexpr size_t width = 30;
    std::string line =
        fmt::format("{:.1f} s{}", seconds_read, frames ? ", " + counted(*frames, "frame") : "");
    if (part_done)
        line = fmt::format("[{:-<{}}] {:3.0f}%  {}",
                           std::string(static_cast<size_t>(*part_done * width), '#'), width,
                           100 * *part_done, line);
    std::fputs((erase_line + line.substr(0, terminal_width() - 1)).c_str(), stderr);
    d_visible = true;
}

void ProgressBar::clear()
{
    if (d_visible)
        std::fputs(erase_line, stderr);
    d_visible = false;
}

} // namespace gr::hamnet70::app
