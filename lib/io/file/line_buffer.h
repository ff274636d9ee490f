// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <poll.h>
#include <string>

namespace gr::hamnet70::io {

/// Lines on their way to a descriptor whose reader may stall. A server must not stall with it, so
/// beyond a few megabytes lines are dropped and counted.
class LineBuffer
{
public:
    explicit LineBuffer(int fd) : d_fd(fd) {}

    void add(std::string_view line);

    /// Writes what the descriptor takes without waiting longer than this for room.
    void flush(int patience_ms = 0);

    /// For poll(): wakes when flush() can go on.
    pollfd poll_entry() const { return { d_text.empty() ? -1 : d_fd, POLLOUT, 0 }; }

    uint64_t dropped() const { return d_dropped; }

private:
    int d_fd;
    std::string d_text;
    uint64_t d_dropped = 0;
};

} // namespace gr::hamnet70::io
