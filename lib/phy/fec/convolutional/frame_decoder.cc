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
/// With one more likely than this, no other needs a look.
constexpr double likely = 0.75;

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
    return search(find_best(soft, frame_bytes), frame_bytes, std::nullopt);
}

std::optional<DecodedFrame> FrameDecoder::decode_certain(std::span<const SoftBit> soft,
                                                         size_t frame_bytes)
{
    Best best = find_best(soft, frame_bytes);
    d_chances = is_clean(best.fit) || (fits_noise(best.fit) && best.probability > likely) ? 1 : 0;
    return d_chances > 0 ? std::move(best.found) : std::nullopt;
}

std::optional<DecodedFrame>
FrameDecoder::decode_within(std::span<const SoftBit> soft, size_t frame_bytes, size_t max_chances)
{
    return search(find_best(soft, frame_bytes), frame_bytes,
                  std::clamp<size_t>(max_chances, 1, max_rank));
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

std::optional<DecodedFrame>
FrameDecoder::search(Best best, size_t frame_bytes, std::optional<size_t> max_chances)
{
    std::optional<DecodedFrame> found = std::move(best.found);
    d_chances = is_clean(best.fit) || best.probability >= hopeless ? 1 : 0;
    if (d_chances == 0)
        return std::nullopt;
    if (max_chances == 1 || !fits_noise(best.fit) || (found && best.probability > likely))
        return found;

    // Short frames get a shorter list, which bounds the work for each symbol on the air.
    const size_t list_size = std::min(max_listed, 4 * frame_bytes);
    const double damaged = 1 - best.probability;
    double unlisted = damaged;
    const auto deepest_rank = [&] {
        return static_cast<size_t>(
            std::min(chances_per_damaged_frame * damaged / std::max(unlisted, 1e-12), 1e3));
    };
    NextBestPaths paths(d_viterbi, max_excess);
    for (size_t rank = 2; rank <= list_size && unlisted > negligible; rank++) {
        auto candidate = paths.next();
        if (!candidate || (!found && rank > max_rank))
            break;
        unlisted -= best.probability * std::exp(-candidate->excess * nats_per_cost);
        // To be counted, the chances must be settled by the part of the list that is always made.
        if (max_chances && rank <= max_rank)
            d_chances = std::clamp<size_t>(deepest_rank(), 1, std::min(*max_chances, rank));
        if (!unwhiten_and_check(candidate->data))
            continue;
        if (found)
            return std::nullopt;
        found = { std::move(candidate->data), rank };
    }
    if (found && found->rank > (max_chances ? d_chances : deepest_rank()))
        return std::nullopt;
    return found;
}

} // namespace gr::hamnet70::phy
