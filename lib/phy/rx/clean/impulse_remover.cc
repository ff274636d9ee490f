// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/impulse_remover.h"

#include "phy/dsp/filter_design.h"
#include "phy/dsp/fir.h"
#include "phy/dsp/vector_maths.h"

namespace gr::hamnet70::phy {
namespace {

constexpr size_t level_block_samples = 64;
/// Where a block lies in the stretch around it.
constexpr size_t block_begin = ImpulseFit::search_begin + 4;
constexpr int64_t samples_after = ImpulseFit::stretch_samples - block_begin;
/// Cleaning a block can change so many samples before it.
constexpr int64_t samples_before = block_begin - ImpulseFit::search_begin + ImpulseFit::reach + 2;

constexpr size_t high_pass_reach = 12;
/// Multiples of the usual power at the edges that are worth a closer look. Noise reaches the first
/// about once a second, and the second in one block of twenty.
constexpr float suspicious = 12;
constexpr float suspicious_among_impulses = 6;
/// A pulse that stays below this is narrow: a swell of some other signal.
constexpr float surely_wide = 25;
/// A spike with less than this share of the power beside it does no harm. It is most likely the
/// lowest bit of a converter, on the way from silence into a burst.
constexpr float harmless = 0.02F;
constexpr float step_ratio = 4;

/// Bounds the work: so many impulses a second are fitted, and more only blanked.
constexpr double credit_per_s = 2000;
constexpr float max_credit = 50;

/// Multiples of the power around. The peaks of 256-QAM stay below the first.
constexpr float blank_from = 10;
constexpr float blank_down_to = 3;

std::vector<float> design_high_pass()
{
    // From 0.8 symbol rates up, and 40 dB down at 0.7.
    std::vector<float> taps = kaiser_low_pass(high_pass_reach, 0.1, 40);
    for (size_t i = 1; i < taps.size(); i += 2)
        taps[i] = -taps[i];
    return taps;
}

/// Zeroes what towers over the samples on both sides; a burst that begins or ends has only one.
bool blank(ImpulseFit::Stretch& samples)
{
    constexpr size_t first = block_begin - samples_before;
    constexpr size_t side = 32;
    constexpr size_t last = ImpulseFit::stretch_samples - side;
    const SampleView all = samples;
    const float around = std::max(mean_power(all.subspan(first - 2 * side, 2 * side)),
                                  mean_power(all.subspan(last)));
    const auto exceeds = [&](size_t i, float ratio) { return std::norm(all[i]) > ratio * around; };
    bool any = false;
    for (size_t i = block_begin; i < block_begin + level_block_samples; i++) {
        if (!exceeds(i, blank_from))
            continue;
        size_t begin = i;
        size_t end = i + 1;
        while (begin > first + 1 &&
               (exceeds(begin - 1, blank_down_to) || exceeds(begin - 2, blank_down_to)))
            begin--;
        while (end < last && (exceeds(end, blank_down_to) || exceeds(end + 1, blank_down_to)))
            end++;
        // Noise alone has single samples as high as this.
        if (end - begin == 1 && !exceeds(i, 2.5F * blank_from))
            continue;
        std::fill(&samples[begin], &samples[end], Sample());
        any = true;
    }
    return any;
}

} // namespace

ImpulseRemover::ImpulseRemover(double passband, double sample_rate_hz)
    : d_fit(passband),
      d_high_pass(design_high_pass()),
      d_window(block_begin),
      d_credit_per_block(static_cast<float>(credit_per_s * level_block_samples / sample_rate_hz)),
      d_credit(max_credit)
{
}

SampleView ImpulseRemover::process(SampleView samples, bool lookahead)
{
    d_window.forget_before(d_inspected - static_cast<int64_t>(block_begin));
    d_window.append(samples);
    // To learn that there are impulses at all, every other block will do.
    for (; d_inspected + samples_after <= d_window.end(); d_inspected += level_block_samples)
        if (lookahead || d_inspected % (2 * level_block_samples) == 0)
            inspect_block(lookahead);

    const int64_t first = d_released;
    d_released = lookahead ? std::max(d_inspected - samples_before, first) : d_window.end();
    // Without lookahead, what has been cleaned depends on how much happens to have come.
    if (!lookahead && d_released - first == std::ssize(samples))
        return samples;
    return { d_window.at(first), d_window.at(d_released) };
}

void ImpulseRemover::inspect_block(bool lookahead)
{
    d_credit = std::min(d_credit + d_credit_per_block, max_credit);
    std::array<Sample, level_block_samples> filtered;
    fir(d_window.at(d_inspected) - high_pass_reach, d_high_pass, filtered);
    const PowerSummary edges = summarise_power(filtered);
    if (!(edges.peak > (lookahead ? suspicious_among_impulses : suspicious) * d_floor)) {
        d_floor += (edges.mean - d_floor) / 16;
        d_floor = d_floor < 1e30F ? std::min(d_floor, 8 * edges.mean) : 0;
        return;
    }
    const auto [found, clear] = clean_block(edges.peak > surely_wide * d_floor);
    if (d_inspected > 0) // a stream begins with a step
        d_count = { d_count.removed + found, d_count.clear + clear };
    // Otherwise the noise has risen, or a strong burst leaks in.
    if (found == 0 && edges.mean < 1e30F)
        d_floor += (edges.mean - d_floor) / (edges.mean > 4 * d_floor ? 1.0F : 16.0F);
}

ImpulseRemover::Count ImpulseRemover::clean_block(bool is_wide)
{
    Sample* first = d_window.at(d_inspected) - block_begin;
    ImpulseFit::Stretch stretch;
    std::copy_n(first, stretch.size(), stretch.begin());
    const size_t fitted = d_credit > 0 ? d_fit.remove(stretch) : 0;
    d_credit -= static_cast<float>(fitted);
    const bool blanked = blank(stretch);
    if (fitted == 0 && !blanked)
        return {};
    float peak = 0;
    for (size_t i = 0; i < stretch.size(); i++)
        peak = std::max(peak, std::norm(stretch[i] - first[i]));
    const SampleView all = stretch;
    const auto [weaker, stronger] =
        std::minmax({ mean_power(all.subspan(block_begin - 96, 64)), mean_power(all.last(32)) });
    if (peak < harmless * stronger)
        return {};
    std::copy(stretch.begin(), stretch.end(), first);
    const size_t count = blanked ? 1 : fitted;
    // A signal that is switched on or off, or a burst that we hear only part of, clicks too.
    const bool is_step = stronger > step_ratio * weaker && peak < step_ratio * stronger;
    return { count, is_step || (blanked && !is_wide) ? 0 : count };
}

} // namespace gr::hamnet70::phy
