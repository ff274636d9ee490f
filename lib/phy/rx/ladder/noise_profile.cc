// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/ladder/noise_profile.h"

#include "phy/dsp/vectorize.h"
#include "phy/rx/detect/acquisition.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

/// A symbol's noise is judged with so many neighbours on each side.
constexpr size_t reach = 4;
/// By chance nine symbols have this many times the mean noise once in 3000, and one has the second
/// figure as often.
constexpr float run_ratio = 2.6F;
constexpr float single_ratio = 8;

float median(std::vector<float> values)
{
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

float squared_error(const PacketEstimate& estimate, size_t k)
{
    return std::norm(estimate.received[k] - times(estimate.gain[k], estimate.sent[k])) +
           std::norm(estimate.gain[k]) * estimate.doubt[k];
}

float blanking_noise(const PacketEstimate& estimate, size_t k)
{
    return estimate.blanking[k] * std::norm(estimate.gain[k]);
}

void measure_known(PacketEstimate& estimate)
{
    std::vector<float> errors;
    for (size_t k = 0; k < estimate.size(); k++)
        if (estimate.counts(k))
            errors.push_back(squared_error(estimate, k));
    // The mean of what is not far above the median, and 3.5% for the tail that this cuts off.
    const float limit = 5 * median(errors) / std::numbers::ln2_v<float>;
    float sum = 0;
    float count = 0;
    for (const float error : errors) {
        sum += error <= limit ? error : 0;
        count += error <= limit ? 1 : 0;
    }
    const float floor = std::max(1.035F * sum / std::max(count - 2, 1.0F), min_noise);
    estimate.noise_floor = floor;
    auto error = errors.begin();
    for (size_t k = 0; k < estimate.size(); k++) {
        const float own = estimate.counts(k) ? *error++ : 0;
        estimate.noise[k] =
            std::max(own > single_ratio * floor ? own : 0, floor + blanking_noise(estimate, k));
    }
}

HAMNET70_VECTORIZE
void measure_all(PacketEstimate& estimate)
{
    const size_t size = estimate.size();
    std::vector<float> padded(size + 2 * reach, estimate.noise_floor);
    float* errors = &padded[reach];
    for (size_t k = 0; k < size; k++)
        errors[k] = squared_error(estimate, k);

    float* noise = estimate.noise.data();
    const float old_floor = estimate.noise_floor;
    // The old floor counts as a few symbols, in case all are hit.
    float count = 2;
    float sum = count * old_floor;
#pragma omp simd reduction(+ : sum, count)
    for (size_t k = 0; k < size; k++) {
        float run = 0;
#pragma GCC unroll 9
        for (size_t i = 0; i <= 2 * reach; i++)
            run += padded[k + i] / (2 * reach + 1);
        const bool hit = (run > run_ratio * old_floor) | (errors[k] > single_ratio * old_floor);
        // Decisions hide some of the interference, as it pushes symbols onto other points.
        noise[k] = hit ? std::max(1.3F * run, errors[k] / 2) : 0;
        sum += hit ? 0 : errors[k];
        count += hit ? 0 : 1;
    }
    const float floor = std::max(sum / std::max(count - 2, 2.0F), min_noise);
    estimate.noise_floor = floor;
    for (size_t k = 0; k < size; k++)
        noise[k] = std::max(noise[k], floor + blanking_noise(estimate, k));
}

} // namespace

void guess_noise(PacketEstimate& estimate, float floor)
{
    constexpr size_t probes = 40;
    std::vector<float> powers;
    for (size_t k = 0; k < estimate.size(); k += estimate.size() / probes + 1)
        powers.push_back(std::norm(estimate.received[k]));
    const float limit = single_ratio * median(powers);
    estimate.noise_floor = floor;
    estimate.noise.resize(estimate.size());
    for (size_t k = 0; k < estimate.size(); k++)
        estimate.noise[k] =
            floor + estimate.blanking[k] + std::max(std::norm(estimate.received[k]) - limit, 0.0F);
}

void measure_noise(PacketEstimate& estimate)
{
    if (estimate.has_data_beliefs)
        measure_all(estimate);
    else
        measure_known(estimate);
}

double effective_esn0(const PacketEstimate& estimate)
{
    constexpr size_t group = 16; // a product of so many saves most logarithms
    double nats = 0;
    for (size_t first = 0; first < estimate.size(); first += group) {
        double product = 1;
        for (size_t k = first; k < std::min(first + group, estimate.size()); k++)
            product *= 1 + std::norm(estimate.gain[k]) / estimate.noise[k];
        nats += std::log(product);
    }
    return std::expm1(nats / static_cast<double>(estimate.size()));
}

} // namespace gr::hamnet70::phy
