// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <algorithm>
#include <utility>

namespace gr::hamnet70 {

/// Cuts a stream of bytes into frames: at the ends of its tagged packets and, where it has none,
/// wherever the bytes at hand end.
class StreamCutter
{
public:
    /// A packet of so many bytes begins with the next byte. Cut off what is left of the last first.
    void begin_packet(int64_t bytes) { d_left = static_cast<size_t>(std::max<int64_t>(bytes, 0)); }
    bool is_in_packet() const { return d_left > 0; }

    /// Takes bytes until the frame has `most`, or its packet ends. Returns how many.
    size_t take(ByteView bytes, size_t most)
    {
        const size_t room = most - std::min(most, d_frame.size());
        const size_t count = std::min({ bytes.size(), room, is_in_packet() ? d_left : room });
        d_frame.insert(d_frame.end(), bytes.begin(), bytes.begin() + count);
        d_left -= std::min(d_left, count);
        d_is_whole = count == room || !is_in_packet();
        return count;
    }

    size_t size() const { return d_frame.size(); }
    bool has_whole_frame() const { return d_is_whole && !d_frame.empty(); }
    Bytes cut() { return std::exchange(d_frame, {}); }

private:
    Bytes d_frame;
    size_t d_left = 0; ///< of the tagged packet
    bool d_is_whole = false;
};

} // namespace gr::hamnet70
