// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/frame_decoder.h"

#include "phy/fec/convolutional/blind_spot.h"
#include "phy/fec/convolutional/hard_decoder.h"
#include "phy/fec/convolutional/next_best_paths.h"
#include "phy/fec/convolutional/path_probability.h"
#include "phy/format/crc.h"
#include "phy/format/whitening.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::phy {
namespace {

constexpr double max_rank = 32;
constexpr size_t max_listed = 256;
/// Paths less likely than e^-12 times the best add nothing to the list's probability.
constexpr int max_excess = static_cast<int>(12 / nats_per_cost);
/// Wrong paths that may meet the CRC unopposed, on average for each damaged frame.
constexpr double chances_per_damaged_frame = 0.25;
/// With a best path less likely than this, no list is long enough to allow even that one.
constexpr double hopeless = 1e-3;
/// One more likely than this always gets its chance, as it would in any decoder.
constexpr double likely = 0.75;

/// Two surely received bits, which soft bits that flatter must put between a frame and its twin.
constexpr float least_margin_nats = 2 * max_soft_bit * soft_bit_nats;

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

std::optional<DecodedFrame> FrameDecoder::first_try(std::span<const SoftBit> soft,
                                                    size_t frame_bytes)
{
    Best best = find_best(soft, frame_bytes);
    const bool promising = fits_noise(best.fit) && best.probability > likely;
    if (!is_clean(best.fit) && !(promising && !d_budget.is_in_debt()))
        return std::nullopt;
    d_budget.spend(best.found ? 0 : 1);
    return best.found && !is_ambiguous(*best.found, soft) ? std::move(best.found) : std::nullopt;
}

std::optional<DecodedFrame> FrameDecoder::decode(std::span<const SoftBit> soft, size_t frame_bytes)
{
    auto decoded = search(find_best(soft, frame_bytes), frame_bytes);
    if (!decoded || is_ambiguous(*decoded, soft)) {
        d_budget.note_lost();
        return std::nullopt;
    }
    if (decoded->rank > 1)
        d_budget.note_rescued();
    return decoded;
}

bool FrameDecoder::is_ambiguous(const DecodedFrame& decoded, std::span<const SoftBit> soft) const
{
    if (!d_budget.is_low())
        return false;
    Bytes whitened = decoded.frame;
    whiten(whitened);
    return margin_over_blind_spot(soft, whitened) < least_margin_nats;
}

FrameDecoder::Best FrameDecoder::find_best(std::span<const SoftBit> soft, size_t frame_bytes)
{
    if (auto data = decode_flawless(soft, frame_bytes); data && unwhiten_and_check(*data))
        return { DecodedFrame{ std::move(*data), 1 } };
    Best best;
    if (Bytes data = d_viterbi.decode(soft, frame_bytes); unwhiten_and_check(data))
        best.found = { std::move(data), 1 };
    best.fit = d_viterbi.fit();
    if (!best.found || !is_clean(best.fit))
        best.probability = path_probability(soft, frame_bytes, best.fit.cost);
    return best;
}

std::optional<DecodedFrame> FrameDecoder::search(Best best, size_t frame_bytes)
{
    const size_t least = is_clean(best.fit) || best.probability > likely ? 1 : 0;
    const size_t affordable = best.probability < hopeless ? 0 : d_budget.chances();
    const size_t most = fits_noise(best.fit) ? affordable : std::min<size_t>(affordable, 1);
    if (least + most == 0)
        return std::nullopt;

    // Short frames get a shorter list, which bounds the work for each symbol on the air.
    const size_t list_size = std::min(max_listed, 4 * frame_bytes);
    const double damaged = 1 - best.probability;
    double unlisted = damaged;
    std::optional<DecodedFrame>& found = best.found;
    if (unlisted > negligible) {
        NextBestPaths paths(d_viterbi, max_excess);
        for (size_t rank = 2; rank <= list_size && unlisted > negligible; rank++) {
            auto candidate = paths.next();
            if (!candidate)
                break;
            unlisted -= best.probability * std::exp(-candidate->excess * nats_per_cost);
            if (!unwhiten_and_check(candidate->data))
                continue;
            if (found)
                return std::nullopt;
            found = { std::move(candidate->data), rank };
        }
    }
    const auto deserved = static_cast<size_t>(
        std::min(chances_per_damaged_frame * damaged / std::max(unlisted, 1e-12), max_rank));
    const size_t deepest = std::max(least, std::min(deserved, most));
    // With the frame that was sent on the list, no wrong one would have passed alone.
    d_budget.spend(found ? 0 : deepest);
    return found && found->rank <= deepest ? std::move(found) : std::nullopt;
}

} // namespace gr::hamnet70::phy
