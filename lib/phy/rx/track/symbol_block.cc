// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/track/symbol_block.h"

#include "phy/dsp/timing_error.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/modulation.h"

namespace gr::hamnet70::phy {
namespace {

inline float clamp(float value, float limit) { return std::max(std::min(value, limit), -limit); }

/// Within 0.024 of tanh.
inline float soft_sign(float x)
{
    x = clamp(x, 3);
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

/// One axis of a block, with two zeros at each end.
using Padded = std::array<float, block_symbols + 4>;

inline Padded pad(const std::array<float, block_symbols>& values)
{
    Padded padded;
    padded[0] = padded[1] = padded[block_symbols + 2] = padded[block_symbols + 3] = 0;
#pragma omp simd
    for (size_t k = 0; k < block_symbols; k++)
        padded[k + 2] = values[k];
    return padded;
}

/// What timing_error() multiplies decision k by. In this form it shares the others' loop.
inline float slope_at(const Padded& padded, int k)
{
    const float* x = padded.data() + 2;
    return pulse_slopes[0] * (x[k - 1] - x[k + 1]) + pulse_slopes[1] * (x[k - 2] - x[k + 2]);
}

template <Mapping mapping>
inline BlockErrors measure(const SymbolBlock& block, int count, float noise)
{
    const float steepness = 2 * half_distance(mapping) / noise;
    const Padded padded_re = pad(block.re);
    const Padded padded_im = pad(block.im);
    float timing = 0;
    float phase = 0;
    float level = 0;
    float distance = 0;
    float uncertainty = 0;
#pragma omp simd reduction(+ : timing, phase, level, distance, uncertainty)
    for (int k = 0; k < static_cast<int>(block_symbols); k++) {
        const float used = k < count ? 1 : 0;
        const Expectation re = expect<mapping>(block.re[k], steepness);
        const Expectation im = expect<mapping>(block.im[k], steepness);
        const float error_re = block.re[k] - re.mean;
        const float error_im = block.im[k] - im.mean;
        timing += re.mean * slope_at(padded_re, k) + im.mean * slope_at(padded_im, k);
        phase += used * (error_im * re.mean - error_re * im.mean);
        level += used * (error_re * re.mean + error_im * im.mean);
        distance += used * (error_re * error_re + error_im * error_im);
        uncertainty += used * (re.variance + im.variance);
    }
    return { .phase = phase,
             .level = level - uncertainty,
             .timing = timing,
             .noise = distance + uncertainty,
             .uncertainty = uncertainty };
}

inline SoftBit quantise(float value)
{
    // Truncation of a positive number rounds, and vectorises everywhere.
    constexpr int offset = max_soft_bit + 1;
    constexpr float lift = offset + 0.5F;
    return static_cast<SoftBit>(static_cast<int>(clamp(value, max_soft_bit) + lift) - offset);
}

} // namespace

HAMNET70_VECTORIZE
SymbolBlock correct_block(const Sample* symbols, const BlockChannel& channel)
{
    // Beyond this a symbol is an impulse, which must not outweigh the rest of its block.
    constexpr float limit = 2.5F;
    const float* in = floats_of(symbols);
    const float gain_re = channel.inverse_gain.real();
    const float gain_im = channel.inverse_gain.imag();
    const float frequency = channel.frequency;
    const float level_rate = channel.level_rate;
    SymbolBlock block;
#pragma omp simd
    for (int k = 0; k < static_cast<int>(block_symbols); k++) {
        const float time = static_cast<float>(k) - block_centre;
        const float angle = -frequency * time;
        const float turn_re = 1 - angle * angle / 2 - level_rate * time;
        const float turn_im = angle;
        const float re = gain_re * turn_re - gain_im * turn_im;
        const float im = gain_re * turn_im + gain_im * turn_re;
        block.re[k] = clamp(in[2 * k] * re - in[2 * k + 1] * im, limit);
        block.im[k] = clamp(in[2 * k] * im + in[2 * k + 1] * re, limit);
    }
    return block;
}

HAMNET70_VECTORIZE
BlockErrors measure_block(const SymbolBlock& block, size_t count, Mapping mapping, float noise)
{
    return mapping == Mapping::qpsk
               ? measure<Mapping::qpsk>(block, static_cast<int>(count), noise)
               : measure<Mapping::qam16>(block, static_cast<int>(count), noise);
}

HAMNET70_VECTORIZE
void demap_block(const SymbolBlock& block, Mapping mapping, float noise, SoftBit* soft)
{
    // A strong signal is scaled so that a clean inner point just reaches the limit. Scaled by its
    // noise, every bit would be at the limit and the decoder would have hard decisions only.
    const float unit = half_distance(mapping);
    const float scale = std::min(4 * unit / noise / soft_bit_nats, max_soft_bit / unit);
    if (mapping == Mapping::qpsk) {
#pragma omp simd
        for (size_t k = 0; k < block_symbols; k++) {
            soft[2 * k] = quantise(scale * block.im[k]);
            soft[2 * k + 1] = quantise(scale * block.re[k]);
        }
        return;
    }
    const auto sign_bit = [&](float x) { return quantise(scale * (clamp(x, 2 * unit) - 2 * x)); };
    const auto inner_bit = [&](float x) { return quantise(scale * (std::abs(x) - 2 * unit)); };
#pragma omp simd
    for (size_t k = 0; k < block_symbols; k++) {
        soft[4 * k] = sign_bit(block.re[k]);
        soft[4 * k + 1] = inner_bit(block.re[k]);
        soft[4 * k + 2] = sign_bit(block.im[k]);
        soft[4 * k + 3] = inner_bit(block.im[k]);
    }
}

} // namespace gr::hamnet70::phy
