// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/line_buffer.h"

#include <algorithm>
#include <cerrno>
#include <climits>
#include <unistd.h>

namespace gr::hamnet70::io {

void LineBuffer::add(std::string_view line)
{
    constexpr size_t max_bytes = 8 << 20;
    if (d_text.size() + line.size() < max_bytes)
        d_text.append(line).push_back('\n');
    else
        d_dropped++;
}

void LineBuffer::flush(int patience_ms)
{
    // O_NONBLOCK would affect all who share the descriptor. A pipe that polls ready takes PIPE_BUF.
    std::string_view rest = d_text;
    for (pollfd entry = poll_entry(); !rest.empty() && poll(&entry, 1, patience_ms) == 1;) {
        const ssize_t written = write(d_fd, rest.data(), std::min<size_t>(rest.size(), PIPE_BUF));
        if (written < 0 && errno != EINTR && errno != EAGAIN) {
            d_dropped += std::count(rest.begin(), rest.end(), '\n');
            rest = {};
        }
        rest.remove_prefix(std::max<ssize_t>(written, 0));
    }
    d_text.erase(0, d_text.size() - rest.size());
}

} // namespace gr::hamnet70::io
