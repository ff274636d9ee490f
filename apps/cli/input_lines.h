// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <deque>
#include <optional>
#include <poll.h>
#include <string>
#include <unistd.h>
#include <utility>

namespace gr::hamnet70::app {

/// A descriptor's lines, one at a time, without ever waiting.
class InputLines
{
public:
    /// Longer lines are cut.
    InputLines(int descriptor, size_t max_line_bytes)
        : d_descriptor(descriptor), d_max_line_bytes(max_line_bytes)
    {
    }

    std::optional<std::string> next()
    {
        pollfd input{ .fd = d_descriptor, .events = POLLIN };
        if (d_lines.empty() && d_open && ::poll(&input, 1, 0) > 0)
            read_some();
        if (d_lines.empty())
            return std::nullopt;
        std::string line = std::move(d_lines.front());
        d_lines.pop_front();
        return line;
    }

    bool ended() const { return !d_open && d_lines.empty(); }

private:
    void read_some()
    {
        std::array<char, 4096> buffer{};
        const ssize_t size = ::read(d_descriptor, buffer.data(), buffer.size());
        d_open = size > 0 || (size < 0 && (errno == EINTR || errno == EAGAIN));
        for (const char c : std::string_view(buffer.data(), std::max<ssize_t>(size, 0))) {
            if (c == '\n')
                d_lines.push_back(std::exchange(d_partial, {}));
            else if (d_partial.size() < d_max_line_bytes)
                d_partial += c;
        }
        if (!d_open && !d_partial.empty())
            d_lines.push_back(std::exchange(d_partial, {}));
    }

    int d_descriptor;
    size_t d_max_line_bytes;
    std::deque<std::string> d_lines;
    std::string d_partial;
    bool d_open = true;
};

} // namespace gr::hamnet70::app
