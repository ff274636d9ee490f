// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/track/demodulator.h"

#include "phy/dsp/timing_error.h"
#include "phy/format/modulation.h"

namespace gr::hamnet70::phy {
namespace {

constexpr double first_data_symbol = preamble_symbols + header_symbols;
constexpr double known = preamble_symbols;
/// Two crystals differ by 40 ppm at worst; this lets 200 ppm through at little cost.
constexpr double clock_error_variance = 80e-6 * 80e-6;
/// By chance a block's noise is twice the mean once in a million blocks; more is interference.
constexpr float outlier_ratio = 2;

BlockChannel channel_of(const KalmanTrack::Estimate& phase, const KalmanTrack::Estimate& level)
{
    // The limits matter only when there is no signal to track.
    const auto inverse_level = std::exp(static_cast<float>(std::clamp(-level.value, -4.0, 4.0)));
    return { .inverse_gain = std::polar(inverse_level, static_cast<float>(-phase.value)),
             .frequency = static_cast<float>(std::clamp(phase.rate, -0.03, 0.03)),
             .level_rate = static_cast<float>(std::clamp(level.rate, -0.01, 0.01)) };
}

/// The running estimate of the noise, at the preamble's level so that fading does not move it.
class NoiseMeter
{
public:
    explicit NoiseMeter(float preamble_noise) : d_sum(preamble_noise * known) {}

    float mean() const { return std::max(static_cast<float>(d_sum / d_count), min_noise); }

    /// Takes a block's mean noise, and returns it if it is an outlier, otherwise 0.
    float add(float noise, size_t symbols)
    {
        const float limit = outlier_ratio * mean();
        d_sum += std::min(noise, 2 * limit) * static_cast<double>(symbols);
        d_count += static_cast<double>(symbols);
        return noise > limit ? noise : 0;
    }

private:
    double d_sum;
    double d_count = known;
};

/// The forward pass. Its initial variances are the Cramer-Rao bounds for the preamble.
class Tracker
{
public:
    Tracker(float noise, const ChannelDynamics& dynamics, size_t blocks)
        : phase({ noise / (2 * known),
                  6 * noise / (known * known * known) + dynamics.phase.value / known },
                dynamics.phase,
                blocks),
          level({ noise / (2 * known), dynamics.initial_level_rate }, dynamics.level, blocks),
          timing({ noise / (2 * timing_error_slope * known), clock_error_variance },
                 { 1e-8, 0 },
                 blocks),
          noise_meter(noise),
          d_refinements(dynamics.refinements)
    {
    }

    /// Filters the next block into `filtered`, and returns its noise if that is an outlier.
    float track(const Baseband& baseband, Mapping mapping, size_t count, Sample* filtered)
    {
        const double step = d_start + block_centre - d_time;
        d_time += step;
        const BlockChannel channel = channel_of(phase.predict(step), level.predict(step));
        const double lateness =
            std::clamp(timing.predict(step).value, -Baseband::max_drift, Baseband::max_drift);
        baseband.matched_filter(d_start - lateness, { filtered, block_symbols });
        d_start += block_symbols;

        const auto symbols = static_cast<float>(count);
        const float boost = std::norm(channel.inverse_gain);
        const float expected_noise = noise_meter.mean() * boost;
        BlockErrors errors =
            measure_block(correct_block(filtered, channel), count, mapping, expected_noise);
        const float telling_symbols =
            symbols * telling_share(errors.uncertainty / symbols, expected_noise);

        // A large phase error spoils the decisions that measure it, so it takes several steps.
        for (int i = 0; i < d_refinements; i++) {
            const auto turn = static_cast<float>(phase.correction(
                2 * errors.phase / expected_noise, 2 * telling_symbols / expected_noise));
            BlockChannel turned = channel;
            turned.inverse_gain *= std::polar(1.0F, -turn);
            errors = measure_block(correct_block(filtered, turned), count, mapping, expected_noise);
            errors.phase += telling_symbols * turn;
        }

        const float outlier = noise_meter.add(errors.noise / symbols / boost, count);
        const double weight = 2 / std::max(expected_noise, outlier * boost);
        const double information = weight * telling_symbols;
        phase.update(weight * errors.phase, information);
        level.update(weight * errors.level, information);
        timing.update(weight * errors.timing, information * timing_error_slope);
        return outlier;
    }

    KalmanTrack phase;
    KalmanTrack level;
    KalmanTrack timing;
    NoiseMeter noise_meter;

private:
    /// Unsure decisions hide part of what known symbols would tell (Louis's identity).
    float telling_share(float uncertainty, float noise)
    {
        const float hidden = uncertainty * (1 + noise) / noise;
        d_hidden = d_hidden < 0 ? hidden : 0.8F * d_hidden + 0.2F * hidden;
        return std::max(1 - d_hidden, 0.2F);
    }

    int d_refinements;
    double d_time = reference_symbol;
    double d_start = first_data_symbol;
    float d_hidden = -1;
};

} // namespace

Samples Demodulation::symbols() const
{
    Samples all(symbol_count);
    for (size_t k = 0; k < symbol_count; k++) {
        const SymbolBlock& block = blocks[k / block_symbols];
        all[k] = { block.re[k % block_symbols], block.im[k % block_symbols] };
    }
    return all;
}

void erase_blanked(const Baseband& baseband, Mapping mapping, Demodulation& result)
{
    if (!baseband.has_blanks())
        return;
    std::vector<float> extra(result.symbol_count);
    baseband.add_blanking_noise(first_data_symbol, extra);
    // A strong signal's soft bits are scaled as if for this noise.
    const float unit = half_distance(mapping);
    const float noise = std::max(result.noise, 4 * unit * unit / soft_bit_nats / max_soft_bit);
    const size_t bits = bits_per_symbol(mapping);
    for (size_t k = 0; k < extra.size(); k++) {
        if (extra[k] == 0)
            continue;
        const float trust = extra[k] < 1 ? noise / (noise + extra[k]) : 0;
        for (SoftBit& bit : std::span(result.soft).subspan(k * bits, bits))
            bit = static_cast<SoftBit>(std::lrint(trust * bit));
    }
}

void demodulate(const Baseband& baseband,
                const Header& header,
                float noise,
                const ChannelDynamics& dynamics,
                Demodulation& result)
{
    const size_t count = header.data_symbols();
    const size_t blocks = (count + block_symbols - 1) / block_symbols;
    Samples& filtered = result.filtered;
    filtered.resize(blocks * block_symbols);
    std::vector<float> outliers(blocks);
    Tracker tracker(noise, dynamics, blocks);
    for (size_t b = 0; b < blocks; b++) {
        const size_t first = b * block_symbols;
        outliers[b] = tracker.track(baseband, header.modcod->mapping,
                                    std::min(block_symbols, count - first), &filtered[first]);
    }

    const auto phases = tracker.phase.smoothed();
    const auto levels = tracker.level.smoothed();
    const size_t block_bits = block_symbols * bits_per_symbol(header.modcod->mapping);
    const float mean_noise = tracker.noise_meter.mean();
    result.blocks.resize(blocks);
    result.soft.resize(blocks * block_bits);
    double power = 0;
    for (size_t b = 0; b < blocks; b++) {
        const BlockChannel channel = channel_of(phases[b], levels[b]);
        const float boost = std::norm(channel.inverse_gain);
        result.blocks[b] = correct_block(&filtered[b * block_symbols], channel);
        demap_block(result.blocks[b], header.modcod->mapping,
                    std::max(mean_noise, outliers[b]) * boost, &result.soft[b * block_bits]);
        power += 1 / boost;
    }
    result.soft.resize(count * bits_per_symbol(header.modcod->mapping));
    result.symbol_count = count;
    result.power = power / static_cast<double>(blocks);
    result.noise = mean_noise / static_cast<float>(result.power);
    const double last_centre =
        first_data_symbol + static_cast<double>(blocks * block_symbols) - block_centre - 1;
    result.frequency = phases.back().value / (last_centre - reference_symbol);
    erase_blanked(baseband, header.modcod->mapping, result);
}

} // namespace gr::hamnet70::phy
