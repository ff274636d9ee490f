// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/loss_model.h"

#include "phy/format/packet_format.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace gr::hamnet70::link {
namespace {

using phy::Modcod;
using ByError = std::array<float, LossModel::errors>;
using ByLoss = std::array<float, LossModel::losses>;

/// From -16 to 16 dB, and closest near 0, since the loss curves are steep.
constexpr ByError errors_db = [] {
    ByError all{};
    const size_t middle = all.size() / 2;
    for (size_t i = 1; i <= middle; i++) {
        const float inner = all[middle + i - 1];
        all[middle + i] = inner + (inner < 2 ? 0.25F : inner < 5 ? 0.5F : 1);
        all[middle - i] = -all[middle + i];
    }
    return all;
}();

constexpr std::array shares_lost{ 0.0F, 0.02F, 0.05F, 0.1F, 0.17F, 0.25F, 0.35F, 0.5F, 0.7F };
constexpr std::array hits_in_1000_symbols{ 0.015F, 0.04F, 0.08F, 0.16F, 0.35F, 0.8F };
static_assert(shares_lost.size() + hits_in_1000_symbols.size() == LossModel::losses);

/// Standard deviations of the level from frame to frame.
constexpr std::array<float, LossModel::fades> fade_spreads_db{ 1.5F, 3, 5 };

constexpr float prior_of_each_fade = 3;
constexpr float prior_of_no_loss = 0.6F;
/// No single frame rules an explanation out.
constexpr float mishap = 0.003F;
/// Keeps clear of denormal numbers, which are slow.
constexpr float least_weight = 1e-12F;

ByError error_prior(bool reported)
{
    const auto bell = [](float error_db, float spread_db) {
        return std::exp(-error_db * error_db / (2 * spread_db * spread_db)) / (2.5F * spread_db);
    };
    ByError prior{};
    for (size_t i = 0; i < prior.size(); i++) {
        const float error_db = errors_db[i];
        const float width_db = std::abs(error_db - errors_db[i == 0 ? 1 : i - 1]);
        // A reading is mostly right, and otherwise too good. Ours says little of the other way.
        const float worse = error_db < 0 ? std::exp(error_db / 4) / 4 : 0;
        prior[i] = width_db * (reported ? 0.86F * bell(error_db, 0.4F) + 0.13F * worse + 0.01F / 32
                                        : 0.7F * bell(error_db, 1) + 0.3F / 32);
    }
    return prior;
}

ByError survival_in_noise(Modcod modcod, size_t frame_bytes, double esn0_db)
{
    // Beyond this margin either way, the curves hold no surprise.
    constexpr double certain_db = 3;
    const double threshold_db = phy::threshold_db(modcod, frame_bytes);
    ByError survival{};
    for (size_t i = 0; i < survival.size(); i++) {
        const double level_db = esn0_db + errors_db[i];
        if (level_db > threshold_db + certain_db)
            survival[i] = 1;
        else if (level_db > threshold_db - certain_db)
            survival[i] = static_cast<float>(1 - phy::frame_loss(modcod, frame_bytes, level_db));
    }
    return survival;
}

/// By a polynomial close to the normal distribution.
ByError survival_in_fades(double margin_db, float spread_db)
{
    ByError survival{};
    for (size_t i = 0; i < survival.size(); i++) {
        const float x = std::clamp(
            (static_cast<float>(margin_db) + errors_db[i]) / (2.65F * spread_db), -1.0F, 1.0F);
        survival[i] = 0.5F + x * (15 + x * x * (3 * x * x - 10)) / 16;
    }
    return survival;
}

ByLoss survival_of_losses(Modcod modcod, size_t frame_bytes)
{
    const float thousands = static_cast<float>(phy::packet_symbols(frame_bytes, modcod)) / 1000;
    ByLoss survival{};
    const auto rest = std::transform(shares_lost.begin(), shares_lost.end(), survival.begin(),
                                     [](float share) { return 1 - share; });
    std::transform(hits_in_1000_symbols.begin(), hits_in_1000_symbols.end(), rest,
                   [&](float hits) { return std::exp(-hits * thousands); });
    return survival;
}

} // namespace

LossModel::LossModel(bool reported) : d_reported(reported) { forget(1); }

void LossModel::observe(Modcod modcod, size_t frame_bytes, double esn0_db, bool arrived)
{
    const ByError noise = survival_in_noise(modcod, frame_bytes, esn0_db);
    const ByLoss other = survival_of_losses(modcod, frame_bytes);
    const auto weigh = [arrived](ByError& weights, const ByError& survival, float share) {
        for (size_t error = 0; error < errors; error++) {
            const float success = share * survival[error];
            weights[error] = std::max(weights[error] * ((arrived ? success : 1 - success) + mishap),
                                      least_weight);
        }
    };
    for (size_t loss = 0; loss < losses; loss++)
        weigh(d_weights[loss], noise, other[loss]);
    const double margin_db = esn0_db - phy::threshold_db(modcod, frame_bytes);
    for (size_t fade = 0; fade < fades && d_fades_are_seen; fade++)
        weigh(d_fade_weights[fade], survival_in_fades(margin_db, fade_spreads_db[fade]), 1);
    normalise();
}

void LossModel::forget(double share)
{
    static const std::array error_priors{ error_prior(false), error_prior(true) };
    const auto given = static_cast<float>(share);
    const auto give_back = [&](ByError& weights, float prior) {
        for (size_t error = 0; error < errors; error++)
            weights[error] +=
                given * (prior * error_priors[d_reported ? 1 : 0][error] - weights[error]);
    };
    for (size_t loss = 0; loss < losses; loss++)
        give_back(d_weights[loss],
                  loss == 0 ? prior_of_no_loss : (1 - prior_of_no_loss) / (losses - 1));
    for (ByError& weights : d_fade_weights)
        give_back(weights, d_fades_are_seen ? prior_of_each_fade : 0);
    normalise();
}

void LossModel::expect_fades(bool fades_are_seen)
{
    if (std::exchange(d_fades_are_seen, fades_are_seen) == fades_are_seen)
        return;
    d_fade_weights = {};
    forget(0.1);
}

LossModel::Prospect LossModel::predict(Modcod modcod, size_t frame_bytes, double esn0_db) const
{
    const auto mean = [](const auto& values, const auto& weights) {
        return std::min(std::inner_product(values.begin(), values.end(), weights.begin(), 0.0),
                        1.0);
    };
    const double noise = mean(survival_in_noise(modcod, frame_bytes, esn0_db), d_error_weights);
    const double margin_db = esn0_db - phy::threshold_db(modcod, frame_bytes);
    double in_fades = 0;
    for (size_t fade = 0; fade < fades && d_fades_are_seen; fade++)
        in_fades += mean(survival_in_fades(margin_db, fade_spreads_db[fade]), d_fade_weights[fade]);
    return { noise + in_fades,
             noise * mean(survival_of_losses(modcod, frame_bytes), d_loss_weights) + in_fades };
}

void LossModel::normalise()
{
    d_error_weights = {};
    for (const ByError& row : d_weights)
        for (size_t error = 0; error < errors; error++)
            d_error_weights[error] += row[error];
    const float steady = std::reduce(d_error_weights.begin(), d_error_weights.end());
    float total = steady;
    for (const ByError& row : d_fade_weights)
        total += std::reduce(row.begin(), row.end());
    const auto scale = [total](ByError& row) {
        for (float& weight : row)
            weight /= total;
    };
    for (size_t loss = 0; loss < losses; loss++)
        d_loss_weights[loss] = std::reduce(d_weights[loss].begin(), d_weights[loss].end()) / steady;
    scale(d_error_weights);
    std::for_each(d_weights.begin(), d_weights.end(), scale);
    std::for_each(d_fade_weights.begin(), d_fade_weights.end(), scale);
}

} // namespace gr::hamnet70::link
