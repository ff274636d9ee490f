// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/gain_tracker.h"

#include "phy/dsp/tone_search.h"
#include "phy/dsp/vectorize.h"

#include <array>

namespace gr::hamnet70::phy {
namespace {

/// At unit power. At 100 ksym/s an oscillator's linewidth of 1 Hz is a value of 2e-3, and 40 Hz of
/// Doppler shift a rate of 3e-4; at 800 ksym/s they are 2.5e-4 and 6e-7.
constexpr std::array<Wander, 16> channels{ {
    { 0, 1e-11 },
    { 0, 3e-9 },
    { 0, 2e-7 },
    { 0, 4e-6 },
    { 0, 5e-5 },
    { 0, 4e-4 },
    { 0, 3e-3 },
    { 0, 3e-2 },
    { 3e-5, 1e-9 },
    { 2e-4, 1e-9 },
    { 8e-4, 1e-8 },
    { 3e-3, 1e-8 },
    { 1e-2, 1e-7 },
    { 4e-2, 1e-6 },
    { 1e-3, 5e-5 },
    { 3e-3, 6e-4 },
} };

GainFilter start(const Wander& wander, double power, size_t blocks)
{
    // find_carrier() leaves a fraction of a radian over the packet.
    const double left = 0.3 / static_cast<double>(blocks);
    return { 0, 0, 10 * power, 0, power * (left * left + 10 * wander.rate) };
}

/// GainFilter's steps for all channels at once, each in a lane of the registers.
HAMNET70_VECTORIZE
const Wander& likeliest_channel(const GainMeasurements& blocks, double power)
{
    using Lanes = std::array<double, channels.size()>;
    Lanes value_re{};
    Lanes value_im{};
    Lanes rate_re{};
    Lanes rate_im{};
    Lanes value_variance;
    Lanes covariance{};
    Lanes rate_variance;
    Lanes value_wander;
    Lanes rate_wander;
    Lanes costs{};
    Lanes spreads; // a running product saves most logarithms
    for (size_t c = 0; c < channels.size(); c++) {
        const GainFilter first = start(channels[c], power, blocks.size());
        value_variance[c] = first.value_variance;
        rate_variance[c] = first.rate_variance;
        value_wander[c] = power * channels[c].value;
        rate_wander[c] = power * channels[c].rate;
        spreads[c] = 1;
    }
    for (size_t b = 0; b < blocks.size(); b++) {
        const double re = blocks[b].gain.real();
        const double im = blocks[b].gain.imag();
        const double information = blocks[b].information;
        const double time = blocks[b].time;
        HAMNET70_INDEPENDENT
        for (size_t c = 0; c < channels.size(); c++) {
            const double vv = value_variance[c] + 2 * covariance[c] + rate_variance[c] +
                              value_wander[c] + rate_wander[c] * (1.0 / 3);
            const double vr = covariance[c] + rate_variance[c] + rate_wander[c] / 2;
            const double rr = rate_variance[c] + rate_wander[c];
            const double to_value = vv + time * vr;
            const double to_rate = vr + time * rr;
            const double spread = 1 + information * (to_value + time * to_rate);
            const double weight = information / spread;
            const double error_re = re - value_re[c] - (1 + time) * rate_re[c];
            const double error_im = im - value_im[c] - (1 + time) * rate_im[c];
            value_re[c] += rate_re[c] + weight * to_value * error_re;
            value_im[c] += rate_im[c] + weight * to_value * error_im;
            rate_re[c] += weight * to_rate * error_re;
            rate_im[c] += weight * to_rate * error_im;
            value_variance[c] = vv - weight * to_value * to_value;
            covariance[c] = vr - weight * to_value * to_rate;
            rate_variance[c] = rr - weight * to_rate * to_rate;
            costs[c] += weight * (error_re * error_re + error_im * error_im);
            spreads[c] *= spread;
        }
        if (b % 32 == 31 || b + 1 == blocks.size()) {
            for (size_t c = 0; c < channels.size(); c++)
                costs[c] += std::log(spreads[c]);
            spreads.fill(1);
        }
    }
    costs[0] -= 2; // most channels are still, and chance alone should not say otherwise
    return channels[std::min_element(costs.begin(), costs.end()) - costs.begin()];
}

} // namespace

HAMNET70_VECTORIZE
GainMeasurements measure_gain(const SplitSamples& received,
                              const SplitSamples& sent,
                              int delay,
                              const Reals& weights)
{
    GainMeasurements blocks(weights.size() / block_symbols);
    for (size_t b = 0; b < blocks.size(); b++) {
        const size_t first = b * block_symbols;
        BlockTerms power;
        BlockTerms moment;
        BlockTerms re;
        BlockTerms im;
        for (int i = 0; i < static_cast<int>(block_symbols); i++) {
            const size_t k = first + i;
            const Pair symbol = sent.delayed(k, delay);
            const Pair product = weights[k] * (received[k] * conj(symbol));
            power[i] = weights[k] * norm(symbol);
            moment[i] = power[i] * (static_cast<float>(i) - block_centre);
            re[i] = product.re;
            im[i] = product.im;
        }
        const float information = sum_of(power) + 1e-12F;
        const float inverse = 1 / information;
        blocks[b] = { { sum_of(re) * inverse, sum_of(im) * inverse },
                      information,
                      sum_of(moment) * inverse / block_symbols };
    }
    return blocks;
}

CarrierPath find_carrier(const GainMeasurements& blocks)
{
    constexpr double block = block_symbols;
    constexpr double reach = 0.03 * block; // a head in a fade may be this far off
    Samples terms(blocks.size());
    std::transform(blocks.begin(), blocks.end(), terms.begin(),
                   [](const auto& measured) { return measured.gain * measured.information; });
    Tone best = strongest_tone(terms, reach);

    // Only in a long packet does drift show, as a difference between the halves.
    constexpr size_t long_blocks = 128;
    double drift = 0;
    const size_t half = terms.size() / 2;
    for (int round = 0; round < 2 && terms.size() >= long_blocks; round++) {
        const double more = (strongest_tone(SampleView(terms).last(half), reach).frequency -
                             strongest_tone(SampleView(terms).first(half), reach).frequency) /
                            (1.2 * static_cast<double>(half)); // the head outweighs the first half
        turn(terms, 0, 0, -more);
        const Tone tone = strongest_tone(terms, reach);
        if (!(tone.power > 1.05F * best.power))
            break;
        best = tone;
        drift += more;
    }
    return { (best.frequency - drift / 2) / block, drift / (block * block) };
}

Samples smooth_gain(const GainMeasurements& blocks, double power)
{
    const Wander& likeliest = likeliest_channel(blocks, power);
    const Wander wander{ power * likeliest.value, power * likeliest.rate };
    std::vector<GainFilter> states;
    states.reserve(blocks.size());
    GainFilter filter = start(likeliest, power, blocks.size());
    for (const GainMeasurement& measured : blocks) {
        filter.predict(wander);
        filter.update(measured);
        states.push_back(filter);
    }
    smooth(states, wander);
    Samples centres(states.size());
    std::transform(states.begin(), states.end(), centres.begin(),
                   [](const GainFilter& state) { return Sample(state.value); });
    return centres;
}

HAMNET70_VECTORIZE
void draw_lines(SampleView centres, SplitSamples& gain)
{
    constexpr int half = block_symbols / 2;
    gain.resize(centres.size() * block_symbols);
    for (size_t b = 0; b < centres.size(); b++) {
        const Pair centre = pair_of(centres[b]);
        for (int side = 0; side < 2; side++) {
            const size_t later = std::clamp<size_t>(b + side, 1, centres.size() - 1);
            const Pair step = 1.0F / block_symbols * pair_of(centres[later] - centres[later - 1]);
            HAMNET70_INDEPENDENT
            for (int i = side * half; i < (side + 1) * half; i++)
                gain.set(b * block_symbols + i,
                         centre + (static_cast<float>(i) - block_centre) * step);
        }
    }
}

} // namespace gr::hamnet70::phy
