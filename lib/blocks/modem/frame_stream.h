// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"

#include <deque>
#include <gnuradio/tags.h>

namespace gr::hamnet70 {

/// Frames on their way into a tagged stream of bytes. Their keys become tags, as in GNU Radio's
/// PDU to Tagged Stream.
class FrameStream
{
public:
    explicit FrameStream(const std::string& length_tag) : d_length_tag(length_tag) {}

    void push(Metadata meta, ByteView frame)
    {
        meta.set_integer(d_length_tag.c_str(), std::ssize(frame));
        d_frames.push_back({ meta, { frame.begin(), frame.end() } });
    }

    bool empty() const { return d_frames.empty(); }

    /// Fills what it can of `out`, whose first byte has that place in the stream. Returns the
    /// count.
    size_t read(std::span<uint8_t> out, uint64_t place, std::vector<gr::tag_t>& tags)
    {
        size_t written = 0;
        while (!empty() && written < out.size()) {
            const auto& [meta, bytes] = d_frames.front();
            for (auto keys = meta.dict(); d_sent == 0 && pmt::is_pair(keys);
                 keys = pmt::cdr(keys)) {
                gr::tag_t& tag = tags.emplace_back();
                tag.offset = place + written;
                tag.key = pmt::caar(keys);
                tag.value = pmt::cdar(keys);
            }
            const size_t count = std::min(bytes.size() - d_sent, out.size() - written);
            std::copy_n(bytes.begin() + d_sent, count, out.begin() + written);
            written += count;
            d_sent = (d_sent + count) % bytes.size();
            if (d_sent == 0)
                d_frames.pop_front();
        }
        return written;
    }

private:
    const std::string d_length_tag;
    std::deque<std::pair<Metadata, Bytes>> d_frames; ///< none is empty
    size_t d_sent = 0;                               ///< of the first
};

} // namespace gr::hamnet70
