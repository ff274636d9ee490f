// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/decode/reception.h"

namespace gr::hamnet70::io {

enum class Direction { received, sent };

/// The blocks that start a pcapng capture of link frames, as link type USER0.
Bytes pcapng_header();

/// One frame, CRC included and nothing added. The signal goes into the packet's comment.
Bytes pcapng_packet(ByteView frame,
                    double unix_s,
                    Direction direction,
                    const std::optional<phy::SignalReport>& signal);

} // namespace gr::hamnet70::io
