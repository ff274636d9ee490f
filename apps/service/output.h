// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <fmt/core.h>
#include <functional>
#include <memory>

namespace gr::hamnet70::app {

/// Lines on their way to a reader or a disk that may stall, close or fill up. A thread of its own
/// writes them, so no caller ever waits. What cannot be written is counted.
class Output
{
public:
    static constexpr size_t max_waiting_bytes = 8 << 20;

    /// Writes some of the text as write() does, and may block for ever.
    using Writer = std::function<ssize_t(std::string_view text)>;

    explicit Output(Writer writer);
    explicit Output(int descriptor);
    Output(const Output&) = delete;
    /// Waits for what is left, unless half a second passes in which nothing is taken.
    ~Output();

    /// Whole lines, each with its end.
    void write(std::string_view lines);
    void drain();

    uint64_t dropped_lines() const;
    /// Whether the reader of a pipe has gone, as `head` does.
    bool reader_left() const;

private:
    struct Queue;
    std::shared_ptr<Queue> d_queue;
};

Output& standard_output();
Output& standard_error();

/// Lines that were lost on either, or left out of the log as repeats.
uint64_t lines_dropped();

/// To standard error, unless the same line has come very often just now.
void log_line(std::string_view line);

template <typename... Values>
void log(fmt::format_string<Values...> format, Values&&... values)
{
    log_line(fmt::format(format, std::forward<Values>(values)...));
}

/// Gives /dev/null the place of each standard stream that is closed, lest a socket take it.
void hold_standard_streams();

} // namespace gr::hamnet70::app
