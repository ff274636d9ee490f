// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/detect/sweep_detector.h"

#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/tone_search.h"
#include "phy/dsp/vectorize.h"
#include "phy/format/ladder_head.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr size_t block = SweepDetector::block_symbols;
/// Of the half-band filter that leaves one sample a symbol; the others are zero but the middle one.
constexpr size_t filter_taps = 10;
constexpr int64_t filter_reach = filter_taps - 1;

/// For the sum of two blocks. Noise passes it in one block of some 500, and a sweep at -3 dB
/// reaches about twice as much.
constexpr float tone_threshold = 12.5F;
/// The preamble's correlation, in units of its mean in noise. At -3 dB it is about 19.
constexpr float preamble_threshold = 7;
constexpr double max_carrier_offset = 0.22; // symbol rates
/// Symbols from the middle of the two blocks to that of the sweep.
constexpr int64_t max_distance = 96;

constexpr size_t white_symbols = preamble_symbols + header_symbols;
constexpr int64_t sweep_middle = white_symbols + sweep_symbols(HeadForm::robust) / 2;

const auto falling_sweep = [] {
    std::array<Sample, sweep_period> made;
    for (size_t k = 0; k < sweep_period; k++)
        made[k] = std::polar(1.0, -std::numbers::pi * static_cast<double>(k * k) / sweep_period);
    return made;
}();

struct BlockResult {
    float level; ///< the mean of |I| + |Q|
    bool has_tone;
};

/// Replaces `last` by this block's spectrum, and gives the sum of the two.
HAMNET70_VECTORIZE
BlockResult analyse(const float* symbols, const float* sweep, Fft& fft, float* last, float* sum)
{
    float level = 0;
#pragma omp simd reduction(+ : level)
    for (size_t i = 0; i < 2 * block; i++)
        level += std::abs(symbols[i]) / block;
    const float scale = 1 / (level + 1e-36F); // so that no square overflows or vanishes

    float* swept = floats_of(fft.time().data());
    float energy = 1e-9F;
#pragma omp simd reduction(+ : energy)
    for (size_t k = 0; k < block; k++) {
        const float re = scale * symbols[2 * k];
        const float im = scale * symbols[2 * k + 1];
        energy += re * re + im * im;
        swept[2 * k] = re * sweep[2 * k] - im * sweep[2 * k + 1];
        swept[2 * k + 1] = re * sweep[2 * k + 1] + im * sweep[2 * k];
    }
    const float* bins = floats_of(fft.forward().data());
    std::array<float, block + 1> re;
    std::array<float, block + 1> im;
#pragma omp simd
    for (size_t k = 0; k < block; k++) {
        re[k] = bins[2 * k];
        im[k] = bins[2 * k + 1];
    }
    re[block] = re[0];
    im[block] = im[0];

    // A tone between two bins shows in them with opposite signs.
    const float unit = 1 / energy;
    int above = 0;
#pragma omp simd reduction(| : above)
    for (size_t k = 0; k < block; k++) {
        const float between_re = re[k] - re[k + 1];
        const float between_im = im[k] - im[k + 1];
        const float on = unit * (re[k] * re[k] + im[k] * im[k]);
        const float between = unit / 2 * (between_re * between_re + between_im * between_im);
        sum[k] = last[k] + on;
        sum[block + k] = last[block + k] + between;
        last[k] = on;
        last[block + k] = between;
        above |= (sum[k] > tone_threshold) | (sum[block + k] > tone_threshold);
    }
    return { level, above != 0 };
}

/// The highest peak of a spectrum, in cycles a symbol.
double peak_frequency(std::span<const float> spectrum)
{
    const auto at = [&](size_t half_bin) {
        return spectrum[half_bin / 2 % block + half_bin % 2 * block];
    };
    const size_t index = std::max_element(spectrum.begin(), spectrum.end()) - spectrum.begin();
    const size_t peak = 2 * (block + index % block) + index / block;
    const float beside =
        (at(peak + 1) - at(peak - 1)) / (2 * (2 * at(peak) - at(peak - 1) - at(peak + 1)) + 1e-6F);
    return (static_cast<double>(peak) + beside) / (2 * block);
}

/// Preamble and standard header under the falling sweep, conjugated.
struct Pattern {
    std::array<float, white_symbols> re;
    std::array<float, white_symbols> im;
};

const Pattern& preamble_pattern()
{
    static const Pattern pattern = [] {
        const SampleView fixed = fixed_symbols(HeadForm::robust).first(white_symbols);
        Samples symbols(fixed.begin(), fixed.end());
        turn(symbols, 0, 0, -two_pi / sweep_period);
        Pattern made;
        for (size_t k = 0; k < white_symbols; k++) {
            made.re[k] = symbols[k].real();
            made.im[k] = -symbols[k].imag();
        }
        return made;
    }();
    return pattern;
}

} // namespace

SweepDetector::SweepDetector()
{
    const auto half_band = kaiser_low_pass(filter_reach, 0.25, 55);
    for (size_t tap = 0; tap < half_band.size(); tap += 2)
        d_taps.push_back(half_band[tap] / half_band[filter_reach]);
}

int64_t SweepDetector::due() const { return block_start() + block_samples + filter_reach; }

void SweepDetector::skip()
{
    d_last.fill(0);
    d_block++;
}

std::optional<Acquisition> SweepDetector::step(const SampleWindow& window, Baseband& scratch)
{
    if (d_block == 0) { // the filter would reach back before the stream
        skip();
        return std::nullopt;
    }
    // Kept from block to block, since new arrays of samples would be zeroed each time.
    auto& [sides, middles, symbols] = d_buffers;
    deinterleave(window.at(block_start() - filter_reach), block + filter_reach, sides.data(),
                 middles.data());
    constexpr std::array<float, 1> middle_tap{ 1 };
    fir_pair({ sides.data(), d_taps }, { &middles[filter_reach / 2], middle_tap },
             std::span(symbols).first(block));

    Spectrum sum;
    const Sample* sweep = &falling_sweep[d_block * block % sweep_period];
    const auto [level, has_tone] =
        analyse(floats_of(symbols.data()), floats_of(sweep), d_fft, d_last.data(), sum.data());
    std::optional<Acquisition> found;
    if (has_tone)
        found = find_preamble(window, peak_frequency(sum), level, scratch);
    d_block++;
    return found;
}

/// A sweep whose middle lies at symbol t of the stream, on a carrier of f symbol rates, gives the
/// tone f - t / sweep_period. So under the same falling sweep the preamble looks alike wherever on
/// that line it is, and one filter finds it.
std::optional<Acquisition> SweepDetector::find_preamble(const SampleWindow& window,
                                                        double tone,
                                                        double level,
                                                        Baseband& scratch) const
{
    const int64_t now = d_block * static_cast<int64_t>(block);
    const double carrier_now =
        std::remainder(tone + static_cast<double>(now % sweep_period) / sweep_period, 1.0);
    const auto distance_at = [&](double carrier) {
        return std::llround((carrier - carrier_now) * sweep_period);
    };
    const int64_t first = std::max<int64_t>(distance_at(-max_carrier_offset), -max_distance);
    const int64_t last = std::min<int64_t>(distance_at(max_carrier_offset), max_distance);
    if (last < first)
        return std::nullopt;
    const auto places = std::max<size_t>(last - first + 1, 32); // fewer are slower to filter
    const double first_carrier = carrier_now + static_cast<double>(first) / sweep_period;
    const auto origin = static_cast<double>(samples_per_symbol * (now + first - sweep_middle));

    Samples symbols(places + white_symbols - 1);
    Samples turned(symbols.size());
    Samples correlation(places);
    scratch.load(window, { .position = origin, .gain = level }, symbols.size() + 1, due());
    std::optional<Acquisition> best;
    float best_score = preamble_threshold;
    for (const double offset : { 0.0, 0.5 }) {
        scratch.matched_filter(offset, symbols);
        turn(symbols, 0, -two_pi * (first_carrier + offset / sweep_period), -two_pi / sweep_period);
        std::transform(symbols.begin(), symbols.end(), turned.begin(),
                       [](Sample x) { return Sample(-x.imag(), x.real()); });
        fir_pair({ symbols.data(), preamble_pattern().re },
                 { turned.data(), preamble_pattern().im }, correlation);
        const size_t place =
            std::max_element(correlation.begin(), correlation.end(),
                             [](Sample a, Sample b) { return std::norm(a) < std::norm(b); }) -
            correlation.begin();
        const float power = mean_power(SampleView(symbols).subspan(place, white_symbols));
        const float score = std::norm(correlation[place]) / (white_symbols * power);
        if (score > best_score) {
            best_score = score;
            const double delay = static_cast<double>(place) + offset;
            best = { .position = origin + samples_per_symbol * delay,
                     .frequency = two_pi * (first_carrier + delay / sweep_period),
                     .gain = level * std::sqrt(power) };
        }
    }
    return best;
}

} // namespace gr::hamnet70::phy
