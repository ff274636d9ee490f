// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/channel_finder.h"

#include <cmath>

namespace gr::hamnet70::search {
namespace {

// Times are in symbols, and distances in symbol rates.

/// The shortest burst, an Empty Frame without ramps, lasts about 110.
constexpr double glance_spacing = 128;
constexpr int64_t early_glances = 1024;
constexpr int64_t late_glance_stride = 7;
/// A preamble may lie this far ahead of the samples in which a receiver reports it.
constexpr double look_back = 1500;
/// A trial that starts in the middle of one packet lasts until the next has ended.
constexpr double trial_length =
    2 * phy::packet_symbols(phy::Modcod::qpsk->max_frame_bytes, phy::Modcod::qpsk);
/// A place that stays busy without a single preamble holds someone else's signal.
constexpr double barren_after = 2 * trial_length;
constexpr double rest_length = 10 * barren_after;
constexpr size_t max_running_trials = 10;

/// Well within the carrier offset that a receiver takes.
constexpr double same_place = 0.07;
/// Two stations on one channel can be this far apart.
constexpr double same_channel = 0.4;
constexpr size_t frames_to_settle = 64;

/// Work is counted in symbols received, and paid from a credit that grows with the stream.
constexpr double credit_per_symbol = 0.03;
constexpr double max_credit = 8 * trial_length;
constexpr double inspection_cost = 3 * BandSurvey::inspected_symbols;
/// Weaker hints must leave this part of the credit to stronger ones.
constexpr double reserve_for_bursts = 0.5;
constexpr double reserve_for_preambles = 0.75;

constexpr size_t max_piece_samples = 8192;
constexpr size_t max_history_samples = 4 << 20;

size_t history_capacity(const FinderConfig& config)
{
    const double wanted_s = std::max(config.history_s, look_back / config.symbol_rate_hz);
    return static_cast<size_t>(std::min<double>(
        wanted_s * config.sample_rate_hz + max_piece_samples, max_history_samples));
}

} // namespace

phy::Channel FinderConfig::first_guess() const
{
    const bool mirrored = swapped.value_or(false);
    return { offset_hz.value_or(0) * (mirrored ? -1 : 1), mirrored };
}

ChannelFinder::ChannelFinder(const FinderConfig& config)
    : d_config(config),
      d_history(history_capacity(config)),
      d_survey(config.sample_rate_hz, config.symbol_rate_hz),
      d_credit_symbols(max_credit)
{
    // The user may know the offset from the air, or have read it off the mirrored spectrum.
    if (config.offset_hz && !config.swapped)
        d_watched_hz = { -*config.offset_hz, *config.offset_hz };
    const double held_s = static_cast<double>(history_capacity(config)) / config.sample_rate_hz;
    if (config.history_s > 0)
        d_config.settling_s = std::min(config.settling_s, held_s / 2);
}

int64_t ChannelFinder::samples(double symbols) const
{
    return std::llround(symbols * d_config.sample_rate_hz / d_config.symbol_rate_hz);
}

bool ChannelFinder::can_spend(double reserve) const
{
    return !d_config.offset_hz || d_credit_symbols > reserve * max_credit;
}

void ChannelFinder::process(phy::SampleView input, bool preamble_seen)
{
    if (preamble_seen && can_spend(reserve_for_bursts))
        try_position(d_config.first_guess().position_hz, d_history.end() - samples(look_back));
    const double symbols =
        static_cast<double>(input.size()) * d_config.symbol_rate_hz / d_config.sample_rate_hz;
    d_credit_symbols = std::min(d_credit_symbols + credit_per_symbol * symbols, max_credit);

    for (size_t at = 0; at < input.size(); at += max_piece_samples) {
        d_history.append(input.subspan(at, std::min(max_piece_samples, input.size() - at)));
        survey_until(d_history.end() - samples(BandSurvey::inspected_symbols / 2));
        run_trials();
    }
    const double listened_s =
        static_cast<double>(d_history.end() - d_first_heard) / d_config.sample_rate_hz;
    if (d_config.offset_hz || d_heard.size() >= frames_to_settle ||
        listened_s >= d_config.settling_s)
        decide();
}

void ChannelFinder::finish()
{
    survey_until(d_history.end());
    run_trials();
    for (const Trial& trial : d_trials)
        if (trial.receiver)
            trial.receiver->flush();
    decide();
}

/// With a given offset only the mirror channel needs every glance. The rest of the band serves the
/// report of what was seen, for which a sample will do once the recording has turned out long.
void ChannelFinder::survey_until(int64_t end)
{
    const bool has_mirror = !d_watched_hz.empty() && std::abs(d_watched_hz[0] - d_watched_hz[1]) >=
                                                         same_place * d_config.symbol_rate_hz;
    for (const int64_t step = samples(glance_spacing); d_glances * step < end; d_glances++) {
        const int64_t at = d_glances * step;
        const bool whole_band =
            !d_config.offset_hz || d_glances < early_glances || d_glances % late_glance_stride == 0;
        if (!(whole_band || has_mirror) || !d_survey.glance(d_history, at))
            continue;
        const bool watched = std::any_of(d_watched_hz.begin(), d_watched_hz.end(),
                                         [&](double hz) { return d_survey.is_lively(hz); });
        if (watched ? !can_spend(0)
                    : !(whole_band && can_spend(reserve_for_preambles) &&
                        d_survey.is_lively_anywhere()))
            continue;
        d_credit_symbols -= inspection_cost;
        for (const Sighting& sighting : d_survey.inspect(d_history, at))
            follow_up(sighting, at);
    }
}

void ChannelFinder::follow_up(const Sighting& sighting, int64_t at)
{
    const auto is_near = [&](double hz, double distance) {
        return std::abs(sighting.offset_hz - hz) < distance * d_config.symbol_rate_hz;
    };
    auto& strongest =
        is_near(d_config.first_guess().position_hz, same_channel / 2) ? d_inside : d_outside;
    // A narrow signal is no news, but ours may lie beneath it and is still tried.
    if (!sighting.is_narrow && (!strongest || sighting.above_noise_db > strongest->above_noise_db))
        strongest = sighting;

    const int64_t from = at - samples(BandSurvey::inspected_symbols);
    if (!d_config.offset_hz)
        try_position(sighting.offset_hz, from);
    for (const double hz : d_watched_hz)
        if (is_near(hz, same_channel))
            try_position(hz, from);
}

void ChannelFinder::try_position(double position_hz, int64_t from)
{
    for (const bool swapped : { false, true }) {
        const bool is_callers = d_config.offset_hz && swapped == d_config.first_guess().swapped;
        if (!is_callers && swapped == d_config.swapped.value_or(swapped))
            try_channel({ position_hz, swapped }, from);
    }
}

void ChannelFinder::try_channel(const phy::Channel& channel, int64_t from)
{
    const int64_t deadline = d_history.end() + samples(trial_length);
    size_t running = 0;
    for (Trial& trial : d_trials) {
        running += trial.receiver ? 1 : 0;
        const double apart_hz = std::abs(trial.channel.position_hz - channel.position_hz);
        const double close = trial.receiver ? same_place : same_channel;
        if (trial.channel.swapped == channel.swapped &&
            apart_hz < close * d_config.symbol_rate_hz) {
            trial.deadline = trial.receiver ? deadline : trial.deadline;
            return;
        }
    }
    if (running == max_running_trials)
        return;

    phy::ReceiverCallbacks callbacks;
    callbacks.on_frame = [this, channel](const phy::ReceivedFrame& frame) {
        if (d_heard.empty())
            d_first_heard = d_history.end();
        phy::Channel carrier = channel;
        if (!d_config.offset_hz)
            carrier.position_hz += channel.swapped ? -frame.signal.cfo_hz : frame.signal.cfo_hz;
        d_heard.push_back({ carrier, frame.signal.level_dbfs });
    };
    const phy::ReceiverConfig config{ d_config.sample_rate_hz, d_config.symbol_rate_hz };
    from = std::max(from, d_history.begin());
    d_trials.push_back({ channel,
                         std::make_unique<phy::TunedReceiver>(config, channel, 0, callbacks), from,
                         from, deadline });
}

void ChannelFinder::run_trials()
{
    for (Trial& trial : d_trials) {
        if (!trial.receiver)
            continue;
        for (const phy::SampleView piece : d_history.between(trial.fed_until, d_history.end()))
            trial.receiver->process(piece);
        d_credit_symbols -= static_cast<double>(d_history.end() - trial.fed_until) *
                            d_config.symbol_rate_hz / d_config.sample_rate_hz;
        trial.fed_until = d_history.end();
    }
    d_trials.remove_if([&](Trial& trial) { return !keep_running(trial); });
}

bool ChannelFinder::keep_running(Trial& trial) const
{
    if (trial.receiver && trial.receiver->counters().preambles == 0 &&
        d_history.end() - trial.start > samples(barren_after)) {
        trial.receiver.reset();
        trial.deadline = d_history.end() + samples(rest_length);
    }
    return d_history.end() < trial.deadline;
}

/// The strongest frame picks the channel, since a radio's mirror image of it can decode too.
/// The channel's centre is taken to lie midway between its stations' carriers.
void ChannelFinder::decide()
{
    if (d_heard.empty() || d_found)
        return;
    const auto weaker = [](const Heard& a, const Heard& b) { return a.level_dbfs < b.level_dbfs; };
    const phy::Channel best = std::max_element(d_heard.begin(), d_heard.end(), weaker)->carrier;
    double lowest_hz = best.position_hz;
    double highest_hz = best.position_hz;
    for (const auto& [carrier, level_dbfs] : d_heard) {
        const double apart_hz = std::abs(carrier.position_hz - best.position_hz);
        if (carrier.swapped == best.swapped && apart_hz < same_channel * d_config.symbol_rate_hz) {
            lowest_hz = std::min(lowest_hz, carrier.position_hz);
            highest_hz = std::max(highest_hz, carrier.position_hz);
        }
    }
    const double step_hz = d_config.symbol_rate_hz / 100;
    const double edge_hz = d_config.sample_rate_hz / 2;
    const double centre_hz = std::round((lowest_hz + highest_hz) / 2 / step_hz) * step_hz;
    d_found = d_config.offset_hz
                  ? best
                  : phy::Channel{ std::clamp(centre_hz, -edge_hz, edge_hz), best.swapped };
}

} // namespace gr::hamnet70::search
