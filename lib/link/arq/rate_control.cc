// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/rate_control.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::link {
namespace {

using phy::Modcod;

/// They take a 1500-byte packet in 1, 2, 3, 4, 6 and 10 pieces.
constexpr std::array<size_t, 6> frame_lengths{ 1534, 766, 522, 397, 272, 172 };
constexpr size_t typical_framing_bytes = 16;

/// A source of frames that tells no Es/N0 is taken as clean, and only losses count.
constexpr double unknown_esn0_db = 30;
constexpr double memory_s = 30;
constexpr double steady_db = 0.8;
/// After such a step, what was learnt may no longer hold.
constexpr double new_channel_db = 6;
constexpr double control_margin_db = 3;

// Twelve losses in a row are 1 in 4000 even if half of all frames are lost.
constexpr unsigned failures_that_block = 12;
constexpr Duration block_time = seconds(10);
constexpr double least_useful_success = 0.2;

constexpr double least_chance_to_probe = 0.05;
/// In frames. Probes that fail take at most 2% of the time.
constexpr int probe_spacing = 50;

size_t model_index(Modcod modcod) { return phy::is_ladder(modcod) ? 1 : 0; }

} // namespace

RateControl::RateControl(const Config& config)
    : d_config(config), d_models{ LossModel(false), LossModel(false) }
{
}

void RateControl::measured(double esn0_db, bool fades)
{
    d_measured_db = esn0_db;
    for (LossModel& model : d_models)
        model.expect_fades(fades);
}

void RateControl::reported(double esn0_db)
{
    if (!d_reported_db)
        d_models.fill(LossModel(true));
    else if (std::abs(esn0_db - *d_reported_db) >= new_channel_db)
        for (LossModel& model : d_models)
            model.forget(0.1);
    // The models learn by how much this figure is off, so it must not jitter.
    const bool steady = d_reported_db && std::abs(esn0_db - *d_reported_db) < steady_db;
    d_reported_db = steady ? std::lerp(*d_reported_db, esn0_db, 0.1) : esn0_db;
}

double RateControl::esn0_db() const
{
    return d_reported_db.value_or(d_measured_db.value_or(unknown_esn0_db));
}

LossModel::Prospect RateControl::predict(Modcod modcod, size_t frame_bytes) const
{
    return d_models[model_index(modcod)].predict(modcod, frame_bytes, esn0_db());
}

void RateControl::observe(Modcod modcod, size_t frame_bytes, unsigned failures, Time now)
{
    if (frame_bytes > Modcod::qpsk->max_frame_bytes && failures >= failures_that_block)
        d_long_frames_blocked_until = now + block_time;
    if (d_probed && modcod == d_probed->modcod && 4 * frame_bytes > 3 * d_probed->frame_bytes &&
        failures == 0) {
        d_probed.reset();
        d_next_probe = now;
    }
    if (!phy::is_ladder(modcod) && frame_bytes >= frame_lengths.back())
        d_standard_success = std::lerp(d_standard_success, failures == 0 ? 1 : 0, 0.2);
    d_models[model_index(modcod)].observe(modcod, frame_bytes, esn0_db(), failures == 0);
}

RateControl::Plan RateControl::plan(const Conditions& conditions, Time now)
{
    const double age_s = to_seconds(now - d_forgotten);
    if (age_s >= 0.1) {
        d_forgotten = now;
        for (LossModel& model : d_models)
            model.forget(-std::expm1(-age_s / memory_s));
    }
    return best_plan(conditions);
}

RateControl::Plan RateControl::best_plan(const Conditions& conditions) const
{
    Plan best;
    const auto consider = [&](Modcod modcod, size_t bytes) {
        if (best_burst(modcod, bytes, 1, conditions).byte_rate < best.byte_rate)
            return;
        const bool must_prove = conditions.ladder && !phy::is_ladder(modcod) && !d_config.modcod;
        const double success =
            std::min(predict(modcod, bytes).arrives, must_prove ? d_standard_success : 1);
        const Plan plan = best_burst(modcod, bytes, success, conditions);
        // The sturdiest comes last and wins a tie, as when nothing is expected to arrive.
        if (plan.byte_rate >= best.byte_rate)
            best = plan;
    };
    for (const Modcod modcod : modcods_fastest_first) {
        if (!allows(modcod, conditions))
            continue;
        const size_t longest = longest_frame_bytes(modcod, conditions);
        consider(modcod, longest);
        for (const size_t bytes : frame_lengths)
            if (bytes < longest && conditions.can_segment && !d_config.frame_bytes)
                consider(modcod, bytes);
    }
    return best;
}

RateControl::Plan RateControl::best_burst(Modcod modcod,
                                          size_t frame_bytes,
                                          double success,
                                          const Conditions& conditions) const
{
    const Duration frame = d_config.airtime(frame_bytes, modcod);
    const size_t limit = std::min(d_config.burst_frames.value_or(SIZE_MAX),
                                  conditions.selective ? max_selective_frames : max_burst_frames);
    const size_t most = std::clamp<size_t>((conditions.max_burst + frame / 2) / frame, 1, limit);
    const auto useful_bytes = static_cast<double>(frame_bytes - typical_framing_bytes);
    if (conditions.selective) {
        // Rounding a burst to whole frames is no reason to prefer a MODCOD.
        const double duty = to_seconds(conditions.max_burst) /
                            to_seconds(conditions.max_burst + conditions.overhead);
        return { modcod, frame_bytes, most, success,
                 success * useful_bytes * duty / to_seconds(frame) };
    }
    Plan best;
    double all_so_far = 1;
    double arrivals = 0;
    for (size_t frames = 1; frames <= most; frames++) {
        all_so_far *= success;
        arrivals += all_so_far;
        const double rate =
            arrivals * useful_bytes / to_seconds(frames * frame + conditions.overhead);
        if (rate >= best.byte_rate || d_config.burst_frames)
            best = { modcod, frame_bytes, frames, success, rate };
    }
    return best;
}

std::optional<RateControl::Plan>
RateControl::probe(const Plan& best, const Conditions& conditions, Time now)
{
    if (now < d_next_probe)
        return std::nullopt;
    std::optional<Plan> most_promising;
    double highest_gain = 0;
    for (const Modcod modcod : modcods_fastest_first) {
        if (phy::net_bits_per_symbol(modcod) <= phy::net_bits_per_symbol(best.modcod))
            break;
        if (!allows(modcod, conditions))
            continue;
        const size_t bytes = std::min(best.frame_bytes, longest_frame_bytes(modcod, conditions));
        const auto prospect = predict(modcod, bytes);
        const double gain = prospect.survives_noise * (phy::net_bits_per_symbol(modcod) -
                                                       phy::net_bits_per_symbol(best.modcod));
        if (prospect.survives_noise >= least_chance_to_probe && gain > highest_gain) {
            highest_gain = gain;
            most_promising = { modcod, bytes, 1, prospect.arrives };
        }
    }
    // Only a long frame shows whether losses grow with the length.
    const size_t longest = longest_frame_bytes(best.modcod, conditions);
    d_probed_length = conditions.selective && 3 * best.frame_bytes < 2 * longest &&
                      !(most_promising && d_probed_length);
    if (d_probed_length)
        most_promising = { best.modcod, longest, 1, 0 };
    if (most_promising) {
        d_probed = most_promising;
        d_next_probe =
            now + probe_spacing * d_config.airtime(d_probed->frame_bytes, d_probed->modcod);
    }
    return most_promising;
}

Modcod RateControl::modcod_for_short(size_t frame_bytes, const Conditions& conditions) const
{
    const double loss_costs_s = to_seconds(conditions.overhead + d_config.longest_frame());
    Modcod best = phy::first_that_holds(frame_bytes);
    double least_s = HUGE_VAL;
    for (const Modcod modcod : modcods_fastest_first) {
        const double airtime_s = to_seconds(d_config.airtime(frame_bytes, modcod));
        if (airtime_s > least_s || !allows(modcod, conditions) ||
            frame_bytes > modcod->max_frame_bytes)
            continue;
        const double success = std::max(predict(modcod, frame_bytes).arrives, 1e-6);
        const double expected_s = (airtime_s + (1 - success) * loss_costs_s) / success;
        if (expected_s < least_s) {
            least_s = expected_s;
            best = modcod;
        }
    }
    return best;
}

Modcod RateControl::modcod_for_control(size_t frame_bytes, bool ladder) const
{
    if (!ladder || esn0_db() >= qpsk_suffices_db)
        return Modcod::qpsk;
    for (const Modcod modcod : modcods_fastest_first)
        if (phy::is_ladder(modcod) &&
            phy::threshold_db(modcod, frame_bytes) + control_margin_db <= esn0_db())
            return modcod;
    return sturdiest_modcod;
}

bool RateControl::allows(Modcod modcod, const Conditions& conditions) const
{
    const auto usable = [&](Modcod each) { return conditions.ladder || !phy::is_ladder(each); };
    // A MODCOD that is set by hand gives way where the peer does not know it.
    return d_config.modcod && usable(*d_config.modcod) ? modcod == d_config.modcod : usable(modcod);
}

size_t RateControl::longest_frame_bytes(Modcod modcod, const Conditions& conditions) const
{
    size_t bytes = std::min(modcod->max_frame_bytes, d_config.frame_bytes.value_or(SIZE_MAX));
    if (!conditions.selective)
        return bytes;
    const Duration limit =
        std::min(d_config.longest_frame(conditions.ladder), conditions.max_burst);
    while (bytes > frame_lengths.back() && d_config.airtime(bytes, modcod) > limit)
        bytes -= bytes / 8;
    return bytes;
}

bool RateControl::long_frame_may_pass(size_t frame_bytes, Time now) const
{
    if (frame_bytes >
        std::min(d_config.frame_bytes.value_or(SIZE_MAX), Modcod::qam16->max_frame_bytes))
        return false;
    if (d_config.modcod && !phy::is_ladder(*d_config.modcod))
        return frame_bytes <= (*d_config.modcod)->max_frame_bytes;
    return now >= d_long_frames_blocked_until &&
           predict(Modcod::qam16, frame_bytes).survives_noise >= least_useful_success;
}

} // namespace gr::hamnet70::link
