// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/frame_decoder.h"

#include "phy/fec/convolutional/hard_decoder.h"
#include "phy/fec/convolutional/next_best_paths.h"
#include "phy/fec/convolutional/path_probability.h"
#include "phy/format/crc.h"
#include "phy/format/whitening.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t max_rank = 32;
constexpr size_t max_listed = 256;
/// Paths less likely than e^-12 times the best add nothing to the list's probability.
constexpr int max_excess = static_cast<int>(12 / nats_per_cost);
/// Wrong paths that may meet the CRC unopposed, on average for each damaged frame.
constexpr double chances_per_damaged_frame = 0.25;
/// With a best path less likely than this, no list is long enough to allow even that one.
constexpr double hopeless = 1e-3;
/// A list that misses less than this is complete, as far as float arithmetic can tell.
constexpr double negligible = 1e-4;

/// Strong soft bits throughout, and not one of them overruled: there is nothing to weigh.
bool is_clean(const PathFit& fit)
{
    return fit.worst_overruled < max_soft_bit && fit.weakest_magnitude >= max_soft_bit / 2;
}

/// Noise does not turn three sure bits in a row, so probabilities that assume noise are void.
bool fits_noise(const PathFit& fit) { return fit.worst_overruled < 3 * max_soft_bit; }

bool unwhiten_and_check(Bytes& data)
{
    whiten(data);
    return has_good_crc(data);
}

} // namespace

std::optional<DecodedFrame> FrameDecoder::decode(std::span<const SoftBit> soft, size_t frame_bytes)
{
    if (auto data = decode_flawless(soft, frame_bytes); data && unwhiten_and_check(*data))
        return DecodedFrame{ std::move(*data), 1 };

    std::optional<DecodedFrame> found;
    if (Bytes best = d_viterbi.decode(soft, frame_bytes); unwhiten_and_check(best))
        found = { std::move(best), 1 };
    const PathFit fit = d_viterbi.fit();
    if (found && is_clean(fit))
        return found;
    const double best_probability = path_probability(soft, frame_bytes, fit.cost);
    if (best_probability < hopeless)
        return std::nullopt;
    if (!fits_noise(fit) || (found && best_probability > 0.75))
        return found;

    // Short frames get a shorter list, which bounds the work for each symbol on the air.
    const size_t list_size = std::min(max_listed, 4 * frame_bytes);
    const double damaged = 1 - best_probability;
    double unlisted = damaged;
    NextBestPaths paths(d_viterbi, max_excess);
    for (size_t rank = 2; rank <= list_size && unlisted > negligible; rank++) {
        auto candidate = paths.next();
        if (!candidate || (!found && rank > max_rank))
            break;
        unlisted -= best_probability * std::exp(-candidate->excess * nats_per_cost);
        if (!unwhiten_and_check(candidate->data))
            continue;
        if (found)
            return std::nullopt;
        found = { std::move(candidate->data), rank };
    }
    if (found && static_cast<double>(found->rank) * unlisted > chances_per_damaged_frame * damaged)
        return std::nullopt;
    return found;
}

} // namespace gr::hamnet70::phy
