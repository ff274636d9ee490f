// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/band_exciser.h"

#include "phy/rx/clean/channel_spectrum.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t hop = BandExciser::frame_samples / WindowedFft::overlap;
/// What a new frame counts in the means, and what it does when a burst has just ended.
constexpr float usual_weight = 1.0F / 6;
constexpr float weight_after_burst = 0.5F;
/// In standard deviations. So many, because the power in a single frame has a long tail.
constexpr double significant = 15;
/// Beside a significant bin, those above this multiple of the plateau are its skirts.
constexpr float skirt_ratio = 2;

} // namespace

SampleView BandExciser::process(SampleView samples, bool on)
{
    if (!on && d_input.empty())
        return samples;
    d_input.insert(d_input.end(), samples.begin(), samples.end());
    d_output.insert(d_output.end(), samples.begin(), samples.end());
    size_t done = on ? 0 : d_input.size();
    for (Bins shares; done + frame_samples <= d_input.size(); done += hop)
        if (weigh(d_fft.analyse(&d_input[done]), shares))
            d_fft.subtract(shares, &d_output[done]);

    d_settled.resize(done);
    for (size_t i = 0; i < done; i++)
        d_settled[i] = d_input[i] == Sample() ? Sample() : d_output[i];
    d_input.erase(d_input.begin(), d_input.begin() + static_cast<ptrdiff_t>(done));
    d_output.erase(d_output.begin(), d_output.begin() + static_cast<ptrdiff_t>(done));
    return d_settled;
}

/// Finds the share of each bin that is interference. False if there is none.
bool BandExciser::weigh(std::span<const float> power, Bins& shares)
{
    const float level = plateau_level(power);
    if (!(level > 0) || !std::all_of(power.begin(), power.end(), [](float p) { return p < 1e36F; }))
        return false;
    const float weight = 8 * level < d_mean_level ? weight_after_burst : usual_weight;
    for (size_t bin = 0; bin < frame_samples; bin++)
        d_mean_power[bin] += weight * (power[bin] - d_mean_power[bin]);
    d_mean_level += weight * (level - d_mean_level);
    d_variance = (1 - weight) * (1 - weight) * d_variance + std::pow(double{ weight } * level, 2);

    const auto plateau = static_cast<float>(d_mean_level);
    const auto threshold = static_cast<float>(d_mean_level + significant * std::sqrt(d_variance));
    shares.fill(0);
    const auto mark = [&](size_t from, size_t direction) {
        for (size_t bin = from % frame_samples;
             shares[bin] == 0 && d_mean_power[bin] > skirt_ratio * plateau;
             bin = (bin + direction) % frame_samples) {
            const float interference = d_mean_power[bin] - plateau;
            shares[bin] = interference / (interference + level);
        }
    };
    bool any = false;
    for (size_t bin = 0; bin < frame_samples; bin++) {
        if (d_mean_power[bin] > threshold && shares[bin] == 0 && !has_twin(d_mean_power, bin)) {
            mark(bin, 1);
            mark(bin + frame_samples - 1, frame_samples - 1);
            any = true;
        }
    }
    return any;
}

} // namespace gr::hamnet70::phy
