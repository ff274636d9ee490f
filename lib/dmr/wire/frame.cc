// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/frame.h"

#include <cstring>

namespace gr::hamnet70::dmr {

std::optional<Frame> Frame::parse(ByteView datagram)
{
    if ((datagram.size() != size && datagram.size() != size - 2) ||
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

void Frame::set_repeater_id(RepeaterId id)
{
    for (size_t i = 0; i < 4; i++)
        d_bytes[11 + i] = static_cast<uint8_t>(id >> (24 - 8 * i));
}

} // namespace gr::hamnet70::dmr
