// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/keys/handshake.h"
#include "link/wire/stream.h"

namespace gr::hamnet70::link {

/// Seals the frames of one connection, and checks the peer's seals. The frames stay readable.
///
/// A chunk is sealed for its place in the stream, so that it can be repeated byte for byte, and a
/// replay adds nothing. Every other frame has a number, and is good only once.
class Sealer
{
public:
    explicit Sealer(const NoiseHandshake::SessionKeys& keys)
        : d_sending{ keys.sending }, d_receiving{ keys.receiving }
    {
    }

    void seal(Frame& frame);
    bool verify(const Frame& frame);

private:
    struct Direction {
        Key key;
        uint64_t next_number = 0;
        PerLane<int64_t> furthest_offset;
    };

    Direction d_sending;
    Direction d_receiving;
};

} // namespace gr::hamnet70::link
