// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/rate_control.h"

#include "link/wire/frame.h"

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

// The prediction weighs as much as four frames, against a memory of some fifty.
constexpr double prior_frames = 4;
constexpr double memory_per_frame = 0.98;
constexpr double memory_s = 10;

// The curves are so steep that a small error in the Es/N0 matters. The trim takes it out.
constexpr double trim_step_db = 0.1;
constexpr double max_trim_db = 1;

// Twelve losses in a row are 1 in 4000 even if half of all frames are lost.
constexpr unsigned failures_that_block = 12;
constexpr Duration block_time = seconds(10);
constexpr double least_useful_success = 0.2;

constexpr unsigned max_probe_interval = 128;
constexpr double max_offset_db = 12;

double fill(Modcod modcod, size_t frame_bytes)
{
    return static_cast<double>(frame_bytes) / static_cast<double>(modcod->max_frame_bytes);
}

double expected_success(Modcod modcod, size_t frame_bytes, double esn0_db)
{
    return 1 - phy::frame_loss(modcod, frame_bytes, esn0_db);
}

} // namespace

double RateControl::esn0_db() const
{
    return d_reported_db.value_or(d_measured_db.value_or(unknown_esn0_db) + d_offset_db);
}

double RateControl::success(Modcod modcod, size_t frame_bytes) const
{
    const Record& record = d_records[modcod.index()];
    const double correction = (record.seen + prior_frames) / (record.predicted + prior_frames);
    return std::min(1.0,
                    correction * expected_success(modcod, frame_bytes, esn0_db() + record.trim_db));
}

void RateControl::observe(Modcod modcod, size_t frame_bytes, unsigned failures, Time now)
{
    const bool long_frame = frame_bytes > Modcod::qpsk->max_frame_bytes;
    if (long_frame && failures >= failures_that_block)
        d_long_frames_blocked_until = now + block_time;
    if (modcod == Modcod::qam16 && !d_reported_db)
        learn_offset(failures == 0);

    // A short frame says little about long ones, and repeated losses of one frame say much.

    const double weight =
        std::max(fill(modcod, frame_bytes), 0.25) * std::clamp(failures, 2U, 16U) / 2;
    const double kept = std::pow(memory_per_frame, weight);
    Record& record = d_records[modcod.index()];
    const double seen = failures == 0 ? 1 : 0;
    const double predicted = expected_success(modcod, frame_bytes, esn0_db() + record.trim_db);
    record.seen = kept * record.seen + weight * seen;
    record.predicted = kept * record.predicted + weight * predicted;
    record.trim_db =
        std::clamp(record.trim_db + trim_step_db * (seen - predicted), -max_trim_db, max_trim_db);
}

void RateControl::learn_offset(bool arrived)
{
    if (d_probing && arrived) {
        d_offset_db = std::min(d_offset_db + 1, max_offset_db);
        d_bursts_since_probe = d_probe_interval;
    } else if (d_probing) {
        d_probe_interval = std::min(2 * d_probe_interval, max_probe_interval);
    } else if (!arrived) {
        d_offset_db = std::max(d_offset_db - 0.5, 0.0);
    } else if (d_offset_db > 0 && success(Modcod::qam16, frame_lengths[0]) < 0.99) {
        d_offset_db = std::min(d_offset_db + 0.02, max_offset_db);
    }
    d_probing = false;
}

void RateControl::fade(Time now)
{
    // A MODCOD that went out of use is tried again once its bad record has faded.
    const double kept = std::exp(-to_seconds(now - d_faded) / memory_s);
    d_faded = now;
    for (Record& record : d_records)
        record = { kept * record.seen, kept * record.predicted, kept * record.trim_db };
}

RateControl::Plan RateControl::plan(const Conditions& conditions, Time now)
{
    fade(now);
    const Plan best = best_plan(conditions);
    d_probing = best.modcod == Modcod::qpsk && !d_config.modcod && !d_reported_db &&
                d_offset_db < max_offset_db && ++d_bursts_since_probe > d_probe_interval;
    if (!d_probing)
        return best;
    d_bursts_since_probe = 0;
    return { .modcod = Modcod::qam16, .frame_bytes = best.frame_bytes, .frames = 1, .success = 0 };
}

RateControl::Plan RateControl::best_plan(const Conditions& conditions) const
{
    Plan best;
    double best_goodput = -1;
    const auto consider = [&](Modcod modcod, size_t bytes) {
        const Duration frame = d_config.airtime(bytes, modcod);
        const double frame_success = success(modcod, bytes);
        const auto fitting = static_cast<size_t>((conditions.max_burst + frame / 2) / frame);
        const size_t most =
            std::clamp<size_t>(fitting, 1, d_config.burst_frames.value_or(max_burst_frames));
        double all_so_far = 1; // a frame counts only if all before it arrived
        double arrivals = 0;
        for (size_t frames = 1; frames <= most; frames++) {
            all_so_far *= frame_success;
            arrivals += all_so_far;
            const double goodput = arrivals * static_cast<double>(bytes - typical_framing_bytes) /
                                   to_seconds(frames * frame + conditions.overhead);
            if (goodput >= best_goodput && (!d_config.burst_frames || frames == most)) {
                best = { modcod, bytes, frames, frame_success };
                best_goodput = goodput;
            }
        }
    };
    // The most robust comes last and wins a tie, as when nothing is expected to arrive.
    for (size_t row = phy::standard_modcods.size(); row-- > 0;) {
        const Modcod modcod = phy::standard_modcods[row];
        if (d_config.modcod.value_or(modcod) != modcod)
            continue;
        const size_t longest =
            std::min(modcod->max_frame_bytes, d_config.frame_bytes.value_or(SIZE_MAX));
        consider(modcod, longest);
        for (const size_t bytes : frame_lengths)
            if (bytes < longest && conditions.can_segment && !d_config.frame_bytes)
                consider(modcod, bytes);
    }
    return best;
}

bool RateControl::long_frame_may_pass(size_t frame_bytes, Time now) const
{
    if (frame_bytes > d_config.frame_bytes.value_or(phy::longest_standard_frame_bytes))
        return false;
    if (d_config.modcod)
        return frame_bytes <= (*d_config.modcod)->max_frame_bytes;
    return now >= d_long_frames_blocked_until &&
           expected_success(Modcod::qam16, frame_bytes, esn0_db()) >= least_useful_success;
}

} // namespace gr::hamnet70::link
