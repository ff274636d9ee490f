// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/mirror_watch.h"

#include <cmath>

namespace gr::hamnet70::search {
namespace {

// Times are in symbols, and distances in symbol rates.

/// The shortest burst, an Empty Frame without ramps, lasts about 110.
constexpr double glance_spacing = 128;
constexpr int64_t early_mirror_glances = 1024;
constexpr int64_t late_glance_stride = 7;
/// A preamble may lie this far ahead of the samples in which a receiver reports it.
constexpr double look_back = 1500;
/// A trial that starts in the middle of one packet lasts until the next has ended.
constexpr double trial_length =
    2 * phy::packet_symbols(phy::Modcod::qpsk->max_frame_bytes, phy::Modcod::qpsk);
/// A place that stays busy without a single preamble holds someone else's signal.
constexpr double barren_after = 2 * trial_length;
constexpr double rest_length = 10 * barren_after;

/// Well within the carrier offset that a receiver takes.
constexpr double same_place = 0.07;
/// Two stations on one channel can be this far apart.
constexpr double spread_of_a_channel = 0.4;

/// Work is counted in symbols received, and paid from a credit that grows with the stream.
constexpr double credit_per_symbol = 0.03;
constexpr double max_credit = 8 * trial_length;
constexpr double inspection_cost = 3 * BandSurvey::inspected_symbols;
/// Weaker hints must leave this part of the credit to stronger ones.
constexpr double reserve_for_bursts = 0.5;
constexpr double reserve_for_preambles = 0.75;

constexpr size_t max_piece_samples = 8192;
constexpr size_t max_history_samples = 4 << 20;

size_t history_capacity(const WatchConfig& config)
{
    const double wanted_s = std::max(config.history_s, look_back / config.symbol_rate_hz);
    return static_cast<size_t>(std::min<double>(
        wanted_s * config.sample_rate_hz + max_piece_samples, max_history_samples));
}

} // namespace

phy::Channel WatchConfig::first_guess() const
{
    const bool mirrored = swapped.value_or(false);
    return { offset_hz * (mirrored ? -1 : 1), mirrored };
}

MirrorWatch::MirrorWatch(const WatchConfig& config)
    : d_config(config),
      d_history(history_capacity(config)),
      d_survey(config.sample_rate_hz, config.symbol_rate_hz),
      d_credit_symbols(max_credit)
{
    if (config.swapped)
        return;
    // The user may know the offset from the air, or have read it off the mirrored spectrum.
    d_trials.push_back({ config.offset_hz });
    if (2 * std::abs(config.offset_hz) >= same_place * config.symbol_rate_hz)
        d_trials.push_back({ -config.offset_hz });
}

int64_t MirrorWatch::samples(double symbols) const
{
    return std::llround(symbols * d_config.sample_rate_hz / d_config.symbol_rate_hz);
}

bool MirrorWatch::can_spend(double reserve) const
{
    return d_credit_symbols > reserve * max_credit;
}

void MirrorWatch::process(phy::SampleView input, bool preamble_seen)
{
    if (preamble_seen && can_spend(reserve_for_bursts) && !d_trials.empty())
        start(d_trials.front(), d_history.end() - samples(look_back));
    const double symbols =
        static_cast<double>(input.size()) * d_config.symbol_rate_hz / d_config.sample_rate_hz;
    d_credit_symbols = std::min(d_credit_symbols + credit_per_symbol * symbols, max_credit);

    for (size_t at = 0; at < input.size(); at += max_piece_samples) {
        d_history.append(input.subspan(at, std::min(max_piece_samples, input.size() - at)));
        survey_until(d_history.end() - samples(BandSurvey::inspected_symbols / 2));
        for (Trial& trial : d_trials)
            run(trial);
    }
}

void MirrorWatch::finish()
{
    survey_until(d_history.end());
    for (Trial& trial : d_trials) {
        run(trial);
        if (trial.receiver)
            trial.receiver->flush();
    }
}

/// Only the mirror channel needs every glance. The rest of the band serves the report of what was
/// seen, for which a sample will do once the recording has turned out long.
void MirrorWatch::survey_until(int64_t end)
{
    const bool has_mirror = d_trials.size() > 1;
    for (const int64_t step = samples(glance_spacing); d_glances * step < end; d_glances++) {
        const int64_t at = d_glances * step;
        const bool whole_band =
            d_glances < early_mirror_glances || d_glances % late_glance_stride == 0;
        if (!(whole_band || has_mirror) || !d_survey.glance(d_history, at))
            continue;
        const bool watched = std::ranges::any_of(
            d_trials, [&](const Trial& trial) { return d_survey.is_lively(trial.position_hz); });
        if (watched ? !can_spend(0)
                    : !(whole_band && can_spend(reserve_for_preambles) &&
                        d_survey.is_lively_anywhere()))
            continue;
        d_credit_symbols -= inspection_cost;
        for (const Sighting& sighting : d_survey.inspect(d_history, at))
            follow_up(sighting, at);
    }
}

void MirrorWatch::follow_up(const Sighting& sighting, int64_t at)
{
    const auto is_near = [&](double hz, double distance) {
        return std::abs(sighting.offset_hz - hz) < distance * d_config.symbol_rate_hz;
    };
    auto& strongest =
        is_near(d_config.first_guess().position_hz, spread_of_a_channel / 2) ? d_inside : d_outside;
    // A narrow signal is no news, but ours may lie beneath it and is still tried.
    if (!sighting.is_narrow && (!strongest || sighting.above_noise_db > strongest->above_noise_db))
        strongest = sighting;

    for (Trial& trial : d_trials)
        if (is_near(trial.position_hz, spread_of_a_channel))
            start(trial, at - samples(BandSurvey::inspected_symbols));
}

void MirrorWatch::start(Trial& trial, int64_t from)
{
    if (!trial.receiver && d_history.end() < trial.deadline)
        return;
    trial.deadline = d_history.end() + samples(trial_length);
    if (trial.receiver)
        return;
    const phy::Channel channel{ trial.position_hz, true };
    // A radio's mirror image of the signal can decode too.
    const auto on_frame = [this, channel](const phy::ReceivedFrame& frame) {
        if (!d_found || frame.signal.level_dbfs > d_found_level_dbfs) {
            d_found = channel;
            d_found_level_dbfs = frame.signal.level_dbfs;
        }
    };
    trial.receiver = std::make_unique<phy::TunedReceiver>(
        phy::ReceiverConfig{ d_config.sample_rate_hz, d_config.symbol_rate_hz }, channel, 0,
        phy::ReceiverCallbacks{ .on_frame = on_frame });
    trial.start = trial.fed_until = std::max(from, d_history.begin());
}

void MirrorWatch::run(Trial& trial)
{
    if (!trial.receiver)
        return;
    for (const phy::SampleView piece : d_history.between(trial.fed_until, d_history.end()))
        trial.receiver->process(piece);
    d_credit_symbols -= static_cast<double>(d_history.end() - trial.fed_until) *
                        d_config.symbol_rate_hz / d_config.sample_rate_hz;
    trial.fed_until = d_history.end();
    if (trial.receiver->counters().preambles == 0 &&
        d_history.end() - trial.start > samples(barren_after)) {
        trial.receiver.reset();
        trial.deadline = d_history.end() + samples(rest_length);
    } else if (d_history.end() >= trial.deadline) {
        trial.receiver.reset();
    }
}

} // namespace gr::hamnet70::search
