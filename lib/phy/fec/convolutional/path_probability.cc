// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/path_probability.h"

#include "phy/dsp/vectorize.h"
#include "phy/format/packet_format.h"

#include <cmath>
#include <cstring>
#include <memory>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

constexpr unsigned butterflies = code_states / 2;
using Likelihoods = std::array<float, code_states>;

/// What each polynomial sends when a zero follows a state whose oldest bit is zero. Turning
/// either of those two bits turns both outputs.
constexpr auto sent_bits = [] {
    std::array<std::array<int32_t, butterflies>, 2> bits{};
    for (size_t polynomial = 0; polynomial < 2; polynomial++)
        for (unsigned state = 0; state < butterflies; state++)
            bits[polynomial][state] = static_cast<int32_t>(code_bit(state << 1, polynomial));
    return bits;
}();

/// The likelihood of a sent 0, by soft bit; that of a 1 is the entry for its negative.
const auto zero_likelihoods = [] {
    std::array<float, 2 * max_soft_bit + 1> table{};
    for (int soft = -max_soft_bit; soft <= max_soft_bit; soft++)
        table[soft + max_soft_bit] = static_cast<float>(std::exp(soft * nats_per_cost));
    return table;
}();

inline void advance(const Likelihoods& from, int first_soft, int second_soft, Likelihoods& to)
{
    const float* likelihood = &zero_likelihoods[max_soft_bit];
    const float first_0 = likelihood[first_soft];
    const float first_1 = likelihood[-first_soft];
    const float second_0 = likelihood[second_soft];
    const float second_1 = likelihood[-second_soft];
#pragma omp simd
    for (size_t i = 0; i < butterflies; i++) {
        const bool first = sent_bits[0][i] != 0;
        const bool second = sent_bits[1][i] != 0;
        const float straight = (first ? first_1 : first_0) * (second ? second_1 : second_0);
        const float crossed = (first ? first_0 : first_1) * (second ? second_0 : second_1);
        to[2 * i] = from[i] * straight + from[i + butterflies] * crossed;
        to[2 * i + 1] = from[i] * crossed + from[i + butterflies] * straight;
    }
}

/// The step backwards. Returns for each polynomial the odds that it sent a zero.
inline std::array<float, 2>
retreat(const Likelihoods& before, int first_soft, int second_soft, Likelihoods& after)
{
    const float* likelihood = &zero_likelihoods[max_soft_bit];
    const float first_0 = likelihood[first_soft];
    const float first_1 = likelihood[-first_soft];
    const float second_0 = likelihood[second_soft];
    const float second_1 = likelihood[-second_soft];
    using Four = float __attribute__((vector_size(16)));
    std::array<std::array<float, butterflies>, 4> terms; // of zeros and ones, for each polynomial
    const Likelihoods later = after;
#pragma omp simd
    for (size_t i = 0; i < butterflies; i++) {
        const bool first = sent_bits[0][i] != 0;
        const bool second = sent_bits[1][i] != 0;
        const float straight = (first ? first_1 : first_0) * (second ? second_1 : second_0);
        const float crossed = (first ? first_0 : first_1) * (second ? second_0 : second_1);
        after[i] = later[2 * i] * straight + later[2 * i + 1] * crossed;
        after[i + butterflies] = later[2 * i] * crossed + later[2 * i + 1] * straight;
        const float on =
            straight * (before[i] * later[2 * i] + before[i + butterflies] * later[2 * i + 1]);
        const float across =
            crossed * (before[i] * later[2 * i + 1] + before[i + butterflies] * later[2 * i]);
        terms[0][i] = first ? across : on;
        terms[1][i] = first ? on : across;
        terms[2][i] = second ? across : on;
        terms[3][i] = second ? on : across;
    }
    std::array<float, 4> sums;
    for (size_t kind = 0; kind < sums.size(); kind++) {
        std::array<Four, butterflies / 4> parts;
        std::memcpy(parts.data(), terms[kind].data(), sizeof parts);
        const Four four = std::accumulate(parts.begin(), parts.end(), Four{});
        sums[kind] = four[0] + four[1] + four[2] + four[3] + 1e-25F;
    }
    return { sums[0] / sums[1], sums[2] / sums[3] };
}

/// Brings the greatest to about 1, and keeps the least clear of denormal numbers, which are slow.
inline void normalise(Likelihoods& likelihoods)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < code_states; i++)
        sum += likelihoods[i];
    const float scale = 1 / sum;
    for (float& likelihood : likelihoods)
        likelihood = likelihood * scale + 1e-13F;
}

/// Six steps change a likelihood by up to 1e22 either way; from this sum all stay normal floats.
constexpr float working_sum = 1e10F;

/// Returns the logarithm of what was divided out.
inline double rescale(Likelihoods& likelihoods)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < code_states; i++)
        sum += likelihoods[i];
    const float scale = working_sum / sum;
    for (float& likelihood : likelihoods)
        likelihood *= scale;
    return -std::log(static_cast<double>(scale));
}

} // namespace

HAMNET70_VECTORIZE
double path_probability(std::span<const SoftBit> soft, size_t frame_bytes, int cost)
{
    std::array<Likelihoods, 2> rows{};
    rows[0][0] = 1;
    double log_total = 0;
    const SoftBit* next = soft.data();
    const size_t steps = 8 * frame_bytes + tail_bits; // even, so it ends in rows[0]
    for (size_t step = 0; step < steps; step++) {
        if (step % 6 == 0)
            log_total += rescale(rows[0]);
        const int first = is_sent(step, 0) ? *next++ : 0;
        const int second = is_sent(step, 1) ? *next++ : 0;
        advance(rows[step % 2], first, second, rows[1 - step % 2]);
    }
    for (; next != soft.data() + soft.size(); next++) // the padding is zeros on every path
        log_total += *next * nats_per_cost;
    return std::min(1.0, std::exp(-cost * nats_per_cost - log_total) / rows[0][0]);
}

HAMNET70_VECTORIZE
CodeVerdict weigh_all_paths(std::span<const SoftBit> soft, size_t frame_bytes)
{
    constexpr float sure_odds = 1e14F;
    const size_t steps = 8 * frame_bytes + tail_bits;
    const auto rows = std::make_unique_for_overwrite<Likelihoods[]>(steps + 1);
    rows[0] = { 1 };
    size_t next = 0;
    for (size_t step = 0; step < steps; step++) {
        const int first = is_sent(step, 0) ? soft[next++] : 0;
        const int second = is_sent(step, 1) ? soft[next++] : 0;
        advance(rows[step], first, second, rows[step + 1]);
        normalise(rows[step + 1]);
    }

    CodeVerdict verdict{ std::vector<float>(soft.size(), std::log(sure_odds)) }; // padding is zeros
    Likelihoods after{ 1 };
    for (size_t step = steps; step-- > 0;) {
        const std::array<bool, 2> sent{ is_sent(step, 0), is_sent(step, 1) };
        next -= sent[0] + sent[1];
        const std::array<size_t, 2> places{ next, next + sent[0] };
        const auto odds = retreat(rows[step], sent[0] ? soft[places[0]] : 0,
                                  sent[1] ? soft[places[1]] : 0, after);
        normalise(after);
        for (size_t polynomial = 0; polynomial < 2; polynomial++) {
            if (!sent[polynomial])
                continue;
            const float bounded = std::clamp(odds[polynomial], 1 / sure_odds, sure_odds);
            verdict.extrinsic[places[polynomial]] =
                std::log(bounded) - soft_bit_nats * soft[places[polynomial]];
            verdict.wrong_bits += std::min(bounded, 1.0F) / (1 + bounded);
        }
    }
    return verdict;
}

} // namespace gr::hamnet70::phy
