// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/ladder/echoes.h"

#include "phy/dsp/vectorize.h"
#include "phy/rx/ladder/tone_search.h"

#include <algorithm>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

/// Noise explains so many symbols' worth of itself at one of the 31 delays once in 100 packets.
constexpr float significance = 8;

/// The inverse of an echo dies away slowly, so the equaliser is much longer than the channel.
constexpr size_t equaliser_taps = 256;
constexpr size_t equaliser_early = 64;
using Response = std::array<Sample, equaliser_taps>;

/// I and Q apart, as vector registers want them.
struct Split {
    explicit Split(size_t size) : re(size), im(size) {}

    void set(size_t k, Sample value)
    {
        re[k] = value.real();
        im[k] = value.imag();
    }

    std::vector<float> re;
    std::vector<float> im;
};

/// The sum of a[k] * conj(b[offset + k]).
HAMNET70_VECTORIZE
Sample correlate(const Split& a, const Split& b, size_t offset)
{
    float re = 0;
    float im = 0;
#pragma omp simd reduction(+ : re, im)
    for (size_t k = 0; k < a.re.size(); k++) {
        re += a.re[k] * b.re[offset + k] + a.im[k] * b.im[offset + k];
        im += a.im[k] * b.re[offset + k] - a.re[k] * b.im[offset + k];
    }
    return { re, im };
}

/// sum[k] += weights[k] * factor * terms[offset + k]
HAMNET70_VECTORIZE
void add_scaled(Split& sum, const float* weights, Sample factor, const Split& terms, size_t offset)
{
    const float re = factor.real();
    const float im = factor.imag();
#pragma omp simd
    for (size_t k = 0; k < sum.re.size(); k++) {
        sum.re[k] += weights[k] * (re * terms.re[offset + k] - im * terms.im[offset + k]);
        sum.im[k] += weights[k] * (re * terms.im[offset + k] + im * terms.re[offset + k]);
    }
}

/// Stockham's FFT. It is too small a part of the work to be worth a library's plans and locks.
Response transform(Response values)
{
    constexpr size_t half = equaliser_taps / 2;
    static const auto twiddles = [] {
        std::array<Sample, half> turns;
        turns.fill(1);
        turn(turns, 0, -std::numbers::pi / half);
        return turns;
    }();
    for (size_t stride = 1; stride <= half; stride *= 2) {
        const Response in = values;
        for (size_t k = 0; k < half; k++) {
            const size_t group = k & ~(stride - 1);
            values[k + group] = in[k] + in[k + half];
            values[k + group + stride] = times(in[k] - in[k + half], twiddles[group]);
        }
    }
    return values;
}

} // namespace

bool Echoes::learn(SampleView raw, const PacketEstimate& estimate, size_t rows)
{
    const size_t padded_rows = (rows + 15) / 16 * 16; // whole registers, with no weight in the rest
    const size_t late = d_taps.size() - 1 - early;
    Split direct(padded_rows + d_taps.size() - 1); // symbol k of the direct path is at k + late
    for (size_t k = 0; k < std::min(rows + early, estimate.size()); k++)
        direct.set(k + late, times(estimate.gain[k], estimate.sent[k]));
    const auto offset_of = [&](size_t tap) { return d_taps.size() - 1 - tap; };

    std::vector<float> weights(padded_rows);
    Split error(padded_rows); // times the weights
    float energy = 1e-20F;
    float weight_sum = 0;
    for (size_t k = 0; k < rows; k++) {
        const Sample symbol(direct.re[k + late], direct.im[k + late]);
        weights[k] = estimate.noise_floor / estimate.noise[k];
        error.set(k, weights[k] * (raw[k] - symbol));
        energy +=
            weights[k] * (std::norm(symbol) + std::norm(estimate.gain[k]) * estimate.doubt[k]);
        weight_sum += weights[k];
    }
    for (size_t tap = 0; tap < d_taps.size(); tap++)
        if (d_taps[tap] != Sample())
            add_scaled(error, weights.data(), -d_taps[tap], direct, offset_of(tap));

    // Least squares by one tap at a time. As strong echoes leave the error, weaker ones show.
    float noise = correlate(error, error, 0).real() / weight_sum;
    bool any = false;
    for (int sweep = 0; sweep < 6; sweep++) {
        const float before = noise;
        for (size_t tap = 0; tap < d_taps.size(); tap++) {
            const Sample step = correlate(error, direct, offset_of(tap)) / energy;
            const bool taken = d_taps[tap] != Sample() || (tap == early && any);
            if (taken || (tap != early && std::norm(step) * energy > significance * noise)) {
                any = true;
                d_taps[tap] += step;
                add_scaled(error, weights.data(), -step, direct, offset_of(tap));
            }
        }
        noise = correlate(error, error, 0).real() / weight_sum;
        if (!(noise < 0.97F * before))
            break;
    }
    d_noise = std::max(noise * weight_sum / energy, 1e-4F);
    return any;
}

void Echoes::equalise(SampleView raw, PacketEstimate& estimate) const
{
    Response response{ Sample(1) };
    for (size_t tap = 0; tap < d_taps.size(); tap++)
        response[(tap - early) % equaliser_taps] += d_taps[tap];
    response = transform(response);
    float gain = 0;
    for (Sample& value : response) { // conjugated, so that the same transform leads back
        const float power = std::norm(value);
        value /= power + d_noise;
        gain += power / (power + d_noise);
    }
    if (!(gain > 0.05F * equaliser_taps))
        return;
    response = transform(response);

    const size_t late = equaliser_taps - 1 - equaliser_early;
    Split padded(raw.size() + equaliser_taps - 1);
    for (size_t k = 0; k < raw.size(); k++)
        padded.set(k + late, raw[k]);
    Split sum(raw.size());
    const std::vector<float> ones(raw.size(), 1);
    for (size_t tap = 0; tap < equaliser_taps; tap++) {
        const Sample value = std::conj(response[(tap - equaliser_early) % equaliser_taps]) / gain;
        if (std::norm(value) > 1e-3F * std::min(d_noise, 1.0F))
            add_scaled(sum, ones.data(), value, padded, equaliser_taps - 1 - tap);
    }
    for (size_t k = 0; k < raw.size(); k++)
        estimate.received[k] = { sum.re[k], sum.im[k] };
}

} // namespace gr::hamnet70::phy
