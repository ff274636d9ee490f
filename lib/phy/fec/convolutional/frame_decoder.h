// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/crc_budget.h"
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
/// a frame may stand. Interference makes them flatter, so a budget has the last word.
class FrameDecoder
{
public:
    /// Only the best path, and only if the soft bits leave little doubt of it. For a caller that
    /// can get better ones.
    std::optional<DecodedFrame> first_try(std::span<const SoftBit> soft, size_t frame_bytes);

    /// Once for each frame that the first try has not given.
    std::optional<DecodedFrame> decode(std::span<const SoftBit> soft, size_t frame_bytes);

private:
    /// The best path, and its probability unless it has passed and is beyond doubt.
    struct Best {
        std::optional<DecodedFrame> found;
        PathFit fit;
        double probability = 1;
    };

    Best find_best(std::span<const SoftBit> soft, size_t frame_bytes);
    std::optional<DecodedFrame> search(Best best, size_t frame_bytes);
    /// Whether a twin that the CRC cannot tell from it may as well have been sent.
    bool is_ambiguous(const DecodedFrame& decoded, std::span<const SoftBit> soft) const;

    Viterbi d_viterbi;
    CrcBudget d_budget;
};

} // namespace gr::hamnet70::phy
