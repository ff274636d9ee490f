// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/demodulate/noise_profile.h"

#include "phy/dsp/vectorize.h"
#include "phy/rx/detect/acquisition.h"

namespace gr::hamnet70::phy {
namespace {

/// A symbol's noise is judged with so many neighbours on each side.
constexpr int reach = 4;
/// By chance nine symbols have this many times the mean noise once in 3000, and one has the second
/// figure as often.
constexpr float run_ratio = 2.6F;
constexpr float single_ratio = 8;
constexpr float run_bound = 6;

/// The floor is judged with so many blocks on each side, and stands out at so many variances.
constexpr size_t floor_reach = 3;
constexpr float floor_significance = 6;
constexpr float max_change = 4;

/// In symbols. A bend shares its pilots with others, and the head is known only roughly.
constexpr float bend_weight = 0.5F;
constexpr float head_weight = 4;

float median(std::vector<float> values)
{
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

/// The squared distances from the expected symbols. Decisions lean towards what was received, so
/// unsure symbols add less to the distances, and count for as much less.
struct Evidence {
    float distance = 0;
    float count = 0;

    /// Another figure counts as a symbol, in case these tell nothing.
    float floor(float other) const
    {
        return std::clamp((distance + other) / (std::max(count, 0.0F) + 1), min_noise, 1e6F);
    }
};

/// The floor of the whole packet, and that of the blocks within `reach` where it stands out.
std::vector<float>
floors_by(std::span<const Evidence> blocks, const PacketEstimate& estimate, size_t reach)
{
    std::vector<Evidence> sums(blocks.size() + 1); // of the blocks before
    float old = 0;
    for (size_t b = 0; b < blocks.size(); b++) {
        sums[b + 1] = { sums[b].distance + blocks[b].distance, sums[b].count + blocks[b].count };
        old += estimate.blocks[b].floor / static_cast<float>(blocks.size());
    }
    const float common = sums.back().floor(old);
    std::vector<float> floors(blocks.size(), common);
    for (size_t b = 0; b < blocks.size(); b++) {
        const Evidence& from = sums[b - std::min(b, reach)];
        const Evidence& to = sums[std::min(b + reach + 1, blocks.size())];
        const Evidence near{ to.distance - from.distance, to.count - from.count };
        const float ratio = near.floor(estimate.blocks[b].floor) / common;
        const float variances = (ratio - 1) * (ratio - 1) / ratio * near.count;
        if (variances > floor_significance)
            floors[b] *= std::pow(ratio, 1 - floor_significance / variances);
    }
    return floors;
}

/// Keeps what pulses and blanks add to it.
HAMNET70_VECTORIZE
void set_floor(PacketEstimate& estimate, size_t b, float floor)
{
    PacketEstimate::Block& block = estimate.blocks[b];
    const float old = std::exchange(block.floor, floor) * block.lift;
    const float now = floor * block.lift;
    float* noise = estimate.noise.data() + b * block_symbols;
    for (size_t i = 0; i < block_symbols; i++)
        noise[i] = now + greater(noise[i] - 1.001F * old, 0);
}

/// Raises the noise to the floor, with what blanks add to it.
HAMNET70_VECTORIZE
void fill_in_floor(PacketEstimate& estimate)
{
    for (size_t b = 0; b < estimate.blocks.size(); b++) {
        const float floor = estimate.blocks[b].floor * estimate.blocks[b].lift;
        const size_t first = b * block_symbols;
        HAMNET70_INDEPENDENT
        for (size_t k = first; k < first + block_symbols; k++)
            estimate.noise[k] = greater(estimate.noise[k], floor);
    }
    for (size_t k = 0; k < estimate.blanking.size(); k++)
        estimate.noise[k] =
            greater(estimate.noise[k], estimate.blanking[k] * norm(estimate.gain[k]));
}

} // namespace

void guess_noise(PacketEstimate& estimate, float floor)
{
    estimate.blocks.assign(estimate.size() / block_symbols, { floor });
    estimate.noise.assign(estimate.size(), floor);
    for (size_t k = 0; k < estimate.blanking.size(); k++)
        estimate.noise[k] += estimate.blanking[k];
}

HAMNET70_VECTORIZE
void guess_pulses(PacketEstimate& estimate)
{
    constexpr size_t probes = 24;
    const size_t size = estimate.size();
    std::vector<float> powers;
    powers.reserve(probes);
    for (size_t k = lead_symbols; k + block_symbols < size; k += size / probes + 1)
        powers.push_back(norm(estimate.received[k]));
    const float limit = single_ratio * std::max(median(std::move(powers)), 1.0F);
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        estimate.noise[k] += greater(norm(estimate.received[k]) - limit, 0);
}

void scale_floor(PacketEstimate& estimate, float factor)
{
    for (size_t b = 0; b < estimate.blocks.size(); b++)
        set_floor(estimate, b, std::clamp(factor * estimate.blocks[b].floor, min_noise, 1e6F));
}

void measure_noise(PacketEstimate& estimate, size_t head_end, std::span<const uint32_t> pilots)
{
    // The last pilot may follow sooner than the others.
    const size_t count = pilots.size() - std::min<size_t>(pilots.size(), 3);
    std::vector<float> bends(count);
    for (size_t i = 0; i < count; i++) {
        const auto gain = [&](size_t k) { return estimate.sent.re[k] * estimate.received[k]; };
        bends[i] = norm(gain(pilots[i]) + gain(pilots[i + 2]) - 2 * gain(pilots[i + 1])) /
                   (6 * estimate.blocks[pilots[i + 1] / block_symbols].lift);
    }
    std::vector<Evidence> blocks(estimate.blocks.size());
    for (size_t b = lead_symbols / block_symbols; b < head_end / block_symbols; b++)
        blocks[b] = { head_weight * estimate.blocks[b].floor, head_weight };
    // A pulse spoils three bends, so each is bounded by the ones beyond those.
    std::vector<size_t> pulses;
    for (size_t i = 0; i < count; i++) {
        const auto beside = [&](size_t far, size_t near) {
            return far < count ? (bends[far] + bends[near]) / 2 : 0;
        };
        const float usual =
            std::max({ beside(i - 4, i - 3), beside(i + 4, i + 3), estimate.blocks.front().floor });
        if (bends[i] > single_ratio * usual && (i == 0 || bends[i] > bends[i - 1]) &&
            (i + 1 == count || bends[i] > bends[i + 1]))
            pulses.push_back(i);
        blocks[pilots[i + 1] / block_symbols] = { bend_weight * std::min(bends[i], 5 * usual),
                                                  bend_weight };
    }
    const std::vector<float> floors = floors_by(blocks, estimate, 2 * floor_reach);
    for (size_t b = 0; b < floors.size(); b++)
        set_floor(estimate, b, floors[b]);
    for (const size_t i : pulses)
        estimate.noise[pilots[i + 1]] =
            1.5F * bends[i] * estimate.blocks[pilots[i + 1] / block_symbols].lift;
}

HAMNET70_VECTORIZE
bool measure_noise(PacketEstimate& estimate, const Verdicts& verdicts)
{
    const size_t size = estimate.size();
    Reals errors;
    errors.resize(size);
    HAMNET70_INDEPENDENT
    for (size_t k = 0; k < size; k++)
        errors[k] = norm(verdicts.pull[k]) * norm(estimate.gain[k]) +
                    (verdicts.unsure[k] == 1 ? 0 : verdicts.unsure[k]) * estimate.noise[k];

    std::vector<Evidence> blocks(estimate.blocks.size());
    float pulses = 0; // their energy, in symbols of the floor
    for (size_t b = 0; b < blocks.size(); b++) {
        const float floor = estimate.blocks[b].floor * estimate.blocks[b].lift;
        const size_t first = b * block_symbols;
        BlockTerms distance;
        BlockTerms count;
        HAMNET70_INDEPENDENT
        for (size_t j = 0; j < block_symbols; j++) {
            const size_t k = first + j;
            // One pulse must not pass for a run, whose symbols would all count for less.
            float run = 0;
            float bounded_run = 0;
#pragma GCC unroll 9
            for (int i = -reach; i <= reach; i++) {
                run += (errors.data() + i)[k] * (1.0F / (2 * reach + 1));
                bounded_run +=
                    lesser((errors.data() + i)[k], run_bound * floor) * (1.0F / (2 * reach + 1));
            }
            const float in_run = bounded_run > run_ratio * floor ? 1 : 0;
            const float beside = greater((errors.data() - 1)[k], (errors.data() + 1)[k]);
            const float pulse = greater(errors[k], beside / 6);
            const float in_pulse = pulse > single_ratio * floor ? 1 : 0;
            const float hit = greater(in_run, in_pulse);
            estimate.noise[k] = greater(in_run * run, in_pulse * pulse / 2);
            distance[j] = (1 - hit) * norm(verdicts.pull[k]) * norm(estimate.gain[k]);
            count[j] = (1 - hit) * (1 - verdicts.unsure[k]);
        }
        blocks[b] = { sum_of(distance) / estimate.blocks[b].lift, sum_of(count) };
        BlockTerms raised;
        std::copy_n(estimate.noise.data() + first, block_symbols, raised.begin());
        if (first > lead_symbols) // before, echoes bring in the unknown
            pulses += sum_of(raised) / floor;
    }
    const std::vector<float> floors = floors_by(blocks, estimate, floor_reach);
    for (size_t b = 0; b < floors.size(); b++) {
        float& floor = estimate.blocks[b].floor;
        floor = std::clamp(floors[b], floor / max_change, floor * max_change);
    }
    // Chance hits are no reason to doubt a symbol: they are what speaks against a wrong decision.
    const bool is_pulsed = pulses > 40 + static_cast<float>(size) / 50;
    if (!is_pulsed)
        estimate.noise.assign(size, 0);
    fill_in_floor(estimate);
    return is_pulsed;
}

} // namespace gr::hamnet70::phy
