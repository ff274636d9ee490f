// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/frame.h"

#include <cstring>

namespace gr::hamnet70::dmr {

std::optional<Frame> Frame::parse(ByteView datagram)
{
    if ((datagram.size() != size && datagram.size() != short_size) ||
        std::memcmp(datagram.data(), "DMRD", 4) != 0)
        return std::nullopt;
    Frame frame;
    std::copy(datagram.begin(), datagram.end(), frame.d_bytes.begin());
    return frame;
}

Call Frame::call() const
{
    return { .stream_id = field(16, 4),
             .src = field(5, 3),
             .dst = field(8, 3),
             .is_private = (flags() & 0x40) != 0 };
}

void Frame::set_parties(RadioId src, RadioId dst)
{
    set_field(5, 3, src);
    set_field(8, 3, dst);
}

void Frame::set_field(size_t offset, size_t length, uint32_t value)
{
    for (; length-- > 0; value >>= 8)
        d_bytes[offset + length] = static_cast<uint8_t>(value);
}

} // namespace gr::hamnet70::dmr
