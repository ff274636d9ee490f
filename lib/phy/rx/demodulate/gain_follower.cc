// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/gain_follower.h"

#include "phy/dsp/vectorize.h"
#include "phy/format/modulation.h"
#include "phy/rx/detect/acquisition.h"

namespace gr::hamnet70::phy {
namespace {

struct Dynamics {
    Wander wander;
    /// A large error spoils the decisions that measure it, so it takes several steps.
    int steps;
    /// It must leave this share of the noise to be preferred, as each step fits a little of it.
    float handicap;
};

constexpr Dynamics calm{ { 4e-4, 5e-7 }, 1, 1 };
constexpr std::array<Dynamics, 2> others{ {
    { { 2e-5, 1e-8 }, 1, 1.002F }, { { 1.5e-2, 1e-3 }, 6, 0.87F }, // a noisy oscillator, or a car
} };

/// By chance a block's noise is twice the mean once in a million blocks; more is interference.
constexpr float outlier_ratio = 2;

/// Within 0.024 of tanh.
inline float soft_sign(float x)
{
    x = greater(lesser(x, 3), -3);
    return x * (27 + x * x) / (27 + 9 * x * x);
}

struct Expectation {
    float mean;
    float variance;
};

/// What was sent on one axis: each decision boundary adds its soft sign.
template <Mapping mapping>
inline Expectation expect(float received, float steepness)
{
    constexpr float unit = half_distance(mapping);
    const float middle = soft_sign(steepness * received);
    if constexpr (mapping == Mapping::qpsk)
        return { unit * middle, unit * unit * (1 - middle * middle) };
    // The boundary on the far side is always sure.
    const float outer = soft_sign(steepness * (std::abs(received) - 2 * unit));
    return { unit * (middle + std::copysign(1 + outer, received)),
             unit * unit * (2 - middle * middle - outer * outer) };
}

/// exp(value + rate * time) across a block, for a small rate.
struct Course {
    Pair centre;
    Pair rate; ///< a symbol

    /// The limits matter only when there is no signal to follow.
    Course(std::complex<double> value, std::complex<double> block_rate)
        : centre(
              pair_of(std::polar(std::exp(static_cast<float>(std::clamp(value.real(), -4.0, 4.0))),
                                 static_cast<float>(value.imag())))),
          rate{ static_cast<float>(std::clamp(block_rate.real(), -0.3, 0.3) / block_symbols),
                static_cast<float>(std::clamp(block_rate.imag(), -1.0, 1.0) / block_symbols) }
    {
    }
};

inline Pair along(Pair centre, Pair rate, int place)
{
    const Pair x = (static_cast<float>(place) - block_centre) * rate;
    return centre * Pair{ 1 + x.re - x.im * x.im / 2, x.im };
}

/// Sums over a block.
struct BlockErrors {
    Sample gain;       ///< of the logarithm
    float noise;       ///< expected squared distance from the symbols that were sent
    float uncertainty; ///< their variance
};

template <Mapping mapping>
inline BlockErrors
measure(const PacketEstimate& estimate, size_t first, int count, const Course& inverse, float noise)
{
    // Beyond this a symbol is an impulse, which must not outweigh the rest of its block.
    constexpr float limit = 2.5F;
    const float steepness = 2 * half_distance(mapping) / noise;
    const Pair centre = inverse.centre;
    const Pair rate = inverse.rate;
    BlockTerms level;
    BlockTerms phase;
    BlockTerms distance;
    BlockTerms variance;
    for (int i = 0; i < static_cast<int>(block_symbols); i++) {
        const size_t k = first + i;
        const Pair turned = estimate.received[k] * along(centre, rate, i);
        const Pair symbol{ greater(lesser(turned.re, limit), -limit),
                           greater(lesser(turned.im, limit), -limit) };
        const Expectation re = expect<mapping>(symbol.re, steepness);
        const Expectation im = expect<mapping>(symbol.im, steepness);
        const float used = i < count ? 1 : 0;
        const float known = estimate.doubt[k] == 0 ? 1 : 0;
        const Pair mean = known * estimate.sent[k] + (1 - known) * Pair{ re.mean, im.mean };
        const Pair error = used * (symbol - mean);
        variance[i] = used * (1 - known) * (re.variance + im.variance);
        level[i] = (error * conj(mean)).re - variance[i];
        phase[i] = (error * conj(mean)).im;
        distance[i] = norm(error) + variance[i];
    }
    return { { sum_of(level), sum_of(phase) }, sum_of(distance), sum_of(variance) };
}

HAMNET70_VECTORIZE
FollowedGain
follow(const PacketEstimate& estimate, Mapping mapping, size_t end, const Dynamics& dynamics)
{
    constexpr size_t head_block = lead_symbols / block_symbols;
    FollowedGain result{ .outliers = std::vector<float>(estimate.blocks.size()) };
    result.blocks.reserve(estimate.blocks.size());
    const PacketEstimate::Block& head = estimate.blocks[head_block];
    // The rate's variance is some times the Cramer-Rao bound for the preamble.
    GainFilter filter{ 0, 0, 1, 0, 0.1 * head.floor * head.lift + 10 * dynamics.wander.rate };
    float counted = block_symbols;
    float noise_sum = counted * head.floor;
    float hidden = 0;
    for (size_t b = 0; b < estimate.blocks.size(); b++) {
        filter.predict(dynamics.wander);
        const size_t first = b * block_symbols;
        if (b >= head_block && first < end) {
            const int count = static_cast<int>(std::min(block_symbols, end - first));
            const auto symbols = static_cast<float>(count);
            const float floor = std::max(noise_sum / counted, min_noise);
            const GainFilter predicted = filter;
            float own = 0;
            for (int step = 0; step < dynamics.steps; step++) {
                const Course inverse(-filter.value, -predicted.rate);
                const float boost = norm(inverse.centre) * estimate.blocks[b].lift;
                const float noise = floor * boost;
                const BlockErrors errors =
                    mapping == Mapping::qpsk
                        ? measure<Mapping::qpsk>(estimate, first, count, inverse, noise)
                        : measure<Mapping::qam16>(estimate, first, count, inverse, noise);
                own = errors.noise / (symbols * boost);
                // Unsure decisions hide part of what known symbols would tell (Louis's identity).
                if (step == 0)
                    hidden +=
                        0.3F * (errors.uncertainty * (1 + noise) / (noise * symbols) - hidden);
                const float telling = symbols * std::max(1 - hidden, 0.2F);
                const GainMeasurement measured{ Sample(filter.value) + errors.gain / telling,
                                                telling / (own > outlier_ratio * floor ? own * boost
                                                                                       : noise) };
                filter = predicted;
                filter.update(measured);
            }
            result.outliers[b] = own > outlier_ratio * floor ? own : 0;
            noise_sum += symbols * std::min(own, 2 * outlier_ratio * floor);
            counted += symbols;
        }
        result.blocks.push_back(filter);
    }
    smooth(result.blocks, dynamics.wander);
    result.floor = std::max(noise_sum / counted, min_noise);
    return result;
}

HAMNET70_VECTORIZE
void draw_courses(std::span<const GainFilter> blocks, SplitSamples& gain)
{
    for (size_t b = 0; b < blocks.size(); b++) {
        const Course course(blocks[b].value, blocks[b].rate);
        const Pair centre = course.centre;
        const Pair rate = course.rate;
        HAMNET70_INDEPENDENT
        for (int i = 0; i < static_cast<int>(block_symbols); i++)
            gain.set(b * block_symbols + i, along(centre, rate, i));
    }
}

} // namespace

void FollowedGain::draw(SplitSamples& gain) const { draw_courses(blocks, gain); }

FollowedGain
follow_gain(const PacketEstimate& estimate, Mapping mapping, size_t end, bool any_channel)
{
    FollowedGain best = follow(estimate, mapping, end, calm);
    if (!any_channel)
        return best;
    for (const Dynamics& dynamics : others) {
        FollowedGain other = follow(estimate, mapping, end, dynamics);
        if (other.floor < dynamics.handicap * best.floor)
            best = std::move(other);
    }
    return best;
}

} // namespace gr::hamnet70::phy
