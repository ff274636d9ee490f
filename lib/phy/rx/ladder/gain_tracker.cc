// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/ladder/gain_tracker.h"

#include "phy/dsp/vectorize.h"
#include "phy/rx/ladder/tone_search.h"

#include <algorithm>
#include <array>

namespace gr::hamnet70::phy {
namespace {

/// Time is counted in blocks of so many symbols, each of which holds a pilot.
constexpr size_t block = 32;
constexpr float block_centre = (block - 1) / 2.0F;
using Complex = std::complex<double>;

struct Measurement {
    Sample gain;
    float information = 0; ///< the inverse of its variance
    float time = 0;        ///< from the block's centre
};

HAMNET70_VECTORIZE
Measurement measure(const PacketEstimate& estimate, size_t first)
{
    const int count = static_cast<int>(std::min(block, estimate.size() - first));
    const float* received = floats_of(&estimate.received[first]);
    const float* sent = floats_of(&estimate.sent[first]);
    const float* gain = floats_of(&estimate.gain[first]);
    const float* doubt = &estimate.doubt[first];
    const float* noise = &estimate.noise[first];
    const float data_weight = estimate.has_data_beliefs ? 1 : 0;
    float full = 1e-12F;
    float hidden = 0;
    float moment = 0;
    float score_re = 0;
    float score_im = 0;
    float old_re = 0;
    float old_im = 0;
#pragma omp simd reduction(+ : full, hidden, moment, score_re, score_im, old_re, old_im)
    for (int k = 0; k < count; k++) {
        const float weight = (doubt[k] == 0 ? 1 : data_weight) / noise[k];
        const float re = received[2 * k];
        const float im = received[2 * k + 1];
        const float part =
            weight * (sent[2 * k] * sent[2 * k] + sent[2 * k + 1] * sent[2 * k + 1] + doubt[k]);
        full += part;
        hidden += weight * weight * doubt[k] * (re * re + im * im);
        moment += part * (static_cast<float>(k) - block_centre);
        score_re += weight * (re * sent[2 * k] + im * sent[2 * k + 1]);
        score_im += weight * (im * sent[2 * k] - re * sent[2 * k + 1]);
        old_re += part * gain[2 * k];
        old_im += part * gain[2 * k + 1];
    }
    // Unsure symbols lean towards the gain that they were judged by, which hides part of what known
    // ones would tell (Louis's identity). A Newton step makes up for that; a larger one overshoots.
    const float information = std::max(full - hidden, full / 2);
    const Sample old(old_re, old_im);
    return { old / full + (Sample(score_re, score_im) - old) / information, information,
             moment / full / block };
}

std::vector<Measurement> measure_blocks(const PacketEstimate& estimate)
{
    std::vector<Measurement> blocks;
    blocks.reserve(estimate.size() / block + 1);
    for (size_t first = 0; first < estimate.size(); first += block)
        blocks.push_back(measure(estimate, first));
    return blocks;
}

/// The variance that a block adds to the gain and to its rate, at unit power.
struct Wander {
    double value;
    double rate;
};

/// At 100 ksym/s an oscillator's linewidth of 1 Hz is a value of 2e-3, and 40 Hz of Doppler shift a
/// rate of 3e-4.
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

/// A Kalman filter for the gain and its rate of change. I and Q share the covariance.
struct Filter {
    Complex value;
    Complex rate;
    double value_variance;
    double covariance;
    double rate_variance;

    static Filter start(const Wander& wander, double power, size_t blocks)
    {
        // find_carrier() leaves a fraction of a radian over the packet.
        const double left = 0.3 / static_cast<double>(blocks);
        return { 0, 0, 10 * power, 0, power * (left * left + 10 * wander.rate) };
    }

    void predict(const Wander& wander, double power)
    {
        value += rate;
        value_variance += 2 * covariance + rate_variance + power * (wander.value + wander.rate / 3);
        covariance += rate_variance + power * wander.rate / 2;
        rate_variance += power * wander.rate;
    }

    struct Surprise {
        double square; ///< of the error, in units of its variance
        double spread; ///< that variance, in units of the measurement's own
    };

    Surprise update(const Measurement& measured)
    {
        const double time = measured.time;
        const double to_value = value_variance + time * covariance;
        const double to_rate = covariance + time * rate_variance;
        const double spread = 1 + measured.information * (to_value + time * to_rate);
        const double weight = measured.information / spread;
        const Complex error = Complex(measured.gain) - value - time * rate;
        value += weight * to_value * error;
        rate += weight * to_rate * error;
        value_variance -= weight * to_value * to_value;
        covariance -= weight * to_value * to_rate;
        rate_variance -= weight * to_rate * to_rate;
        return { weight * std::norm(error), spread };
    }
};

HAMNET70_VECTORIZE
const Wander& likeliest_channel(std::span<const Measurement> blocks, double power)
{
    std::array<Filter, channels.size()> filters;
    std::array<double, channels.size()> costs{};
    std::array<double, channels.size()> spreads; // a running product saves most logarithms
    spreads.fill(1);
    for (size_t c = 0; c < channels.size(); c++)
        filters[c] = Filter::start(channels[c], power, blocks.size());
    for (size_t b = 0; b < blocks.size(); b++) {
        for (size_t c = 0; c < channels.size(); c++) {
            filters[c].predict(channels[c], power);
            const auto [square, spread] = filters[c].update(blocks[b]);
            costs[c] += square;
            spreads[c] *= spread;
        }
        if (b % 16 == 15 || b + 1 == blocks.size()) {
            for (size_t c = 0; c < channels.size(); c++)
                costs[c] += std::log(spreads[c]);
            spreads.fill(1);
        }
    }
    costs[0] -= 2; // most channels are still, and chance alone should not say otherwise
    return channels[std::min_element(costs.begin(), costs.end()) - costs.begin()];
}

/// The state at each block's centre, given all measurements (Rauch, Tung and Striebel).
std::vector<Filter> smooth(std::span<const Measurement> blocks, const Wander& wander, double power)
{
    std::vector<Filter> states;
    states.reserve(blocks.size());
    Filter filter = Filter::start(wander, power, blocks.size());
    for (const Measurement& measured : blocks) {
        filter.predict(wander, power);
        filter.update(measured);
        states.push_back(filter);
    }
    for (size_t b = states.size() - 1; b-- > 0;) {
        Filter& now = states[b];
        Filter next = now;
        next.predict(wander, power);
        const Complex value_error = states[b + 1].value - next.value;
        const Complex rate_error = states[b + 1].rate - next.rate;
        const double inverse =
            1 / (next.value_variance * next.rate_variance - next.covariance * next.covariance);
        const Complex a =
            inverse * (next.rate_variance * value_error - next.covariance * rate_error);
        const Complex c =
            inverse * (next.value_variance * rate_error - next.covariance * value_error);
        now.value += now.value_variance * a + now.covariance * (a + c);
        now.rate += now.covariance * a + now.rate_variance * (a + c);
    }
    return states;
}

} // namespace

CarrierPath find_carrier(const PacketEstimate& estimate)
{
    constexpr double reach = 0.03 * block; // a head in a fade may be this far off
    Samples terms;
    for (const Measurement& measured : measure_blocks(estimate))
        terms.push_back(measured.gain * measured.information);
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

void track_gain(PacketEstimate& estimate)
{
    const std::vector<Measurement> blocks = measure_blocks(estimate);
    const double power = std::max(mean_power(estimate.gain), 1e-6F);
    const std::vector<Filter> states = smooth(blocks, likeliest_channel(blocks, power), power);

    // Straight lines between the centres, and the rate beyond the outer ones.
    const auto draw = [&](size_t first, size_t end, size_t from, Complex slope) {
        const Sample step(slope / double{ block });
        const Sample start =
            Sample(states[from].value) +
            step * (static_cast<float>(first) - static_cast<float>(from * block) - block_centre);
        const int count =
            static_cast<int>(std::min(end, estimate.size())) - static_cast<int>(first);
        for (int k = 0; k < count; k++)
            estimate.gain[first + k] = start + step * static_cast<float>(k);
    };
    draw(0, block / 2, 0, states[0].rate);
    for (size_t b = 0; b < states.size(); b++)
        draw(b * block + block / 2, (b + 1) * block + block / 2, b,
             b + 1 < states.size() ? states[b + 1].value - states[b].value : states[b].rate);
}

} // namespace gr::hamnet70::phy
