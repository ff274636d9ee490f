// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/path_probability.h"

#include "phy/dsp/vectorize.h"
#include "phy/format/packet_format.h"

#include <cmath>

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

} // namespace gr::hamnet70::phy
