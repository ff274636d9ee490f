// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/viterbi.h"

#include <optional>

namespace gr::hamnet70::phy {

struct DecodedFrame {
    Bytes frame;
    size_t rank; ///< 1 if it was the Viterbi decoder's best path
};

/// Soft bits to a frame with a good CRC, trying next-best paths without weakening the CRC.
///
/// Each wrong path that is offered to a 16-bit CRC passes it once in 65536 times, so a plain list
/// of eight would let through eight times as many wrong frames. Here a long list is searched, and a
/// frame is taken only if it alone passes. A wrong one then gets through only when the frame that
/// was sent is not on the list. The soft bits tell how likely that is, and so how far down the list
/// a frame may stand.
class FrameDecoder
{
public:
    std::optional<DecodedFrame> decode(std::span<const SoftBit> soft, size_t frame_bytes);

private:
    Viterbi d_viterbi;
};

} // namespace gr::hamnet70::phy
