// SPDX-License-Identifier: GPL-3.0-or-later
#include "search/signal_probe.h"

#include "phy/dsp/downconverter.h"
#include "search/channel_listener.h"
#include "search/frame_clock.h"

#include <cmath>

namespace gr::hamnet70::search {
namespace {

// In widths of the signal, which may have been misjudged by a third.
constexpr double passband = 0.8;
constexpr double least_rate = 2.6;
constexpr double slowest_expected = 0.6;
constexpr double fastest_expected = 1.3;

/// A weak burst may begin before it shows, and a receiver needs to see some of what follows.
constexpr double symbols_ahead = 400;
constexpr double symbols_behind = 200;

/// Noise alone seldom gives less.
constexpr double least_evidence = 6;
/// A short packet decodes at a rate that is so far off, and so tells no more.
constexpr double deviation_of_expected = 2e-3;

constexpr double work_per_stream_sample = 0.05;
constexpr double work_per_guessed_sample = 1;
constexpr double work_of_new_receiver = 10'000;
/// Other people's signals keep its cleaner busy.
constexpr double work_per_tried_symbol = 3;

} // namespace

SignalProbe::SignalProbe(const SampleHistory& history, double sample_rate_hz, const Signal& signal)
    : d_signal(signal), d_stream_rate_hz(sample_rate_hz), d_rate_hz(sample_rate_hz)
{
    while (d_rate_hz / 2 >= least_rate * signal.width_hz)
        d_rate_hz /= 2;
    const double samples_per_symbol = sample_rate_hz / signal.width_hz;
    const int64_t begin = std::max<int64_t>(
        signal.begin - std::llround(symbols_ahead * samples_per_symbol), history.begin());
    const int64_t end = signal.end + std::llround(symbols_behind * samples_per_symbol);
    d_start_s = static_cast<double>(begin) / sample_rate_hz;

    phy::Downconverter downconverter({ sample_rate_hz, d_rate_hz, signal.centre_hz,
                                       std::min(passband * signal.width_hz, 0.4 * d_rate_hz) });
    for (const phy::SampleView piece : history.between(begin, end))
        downconverter.process(piece, d_samples);
    for (phy::Sample& sample : d_samples)
        sample = std::norm(sample) < 1e24F ? sample : 0;
    d_work = work_per_stream_sample * static_cast<double>(end - begin);
}

/// One of ours that is stronger or longer than this shows its rate clearly.
bool SignalProbe::may_be_faint() const
{
    constexpr int64_t long_windows = 8;
    return d_signal.contrast_db < (d_signal.windows < long_windows ? 8 : 5);
}

std::vector<RateGuess> SignalProbe::guesses(std::span<const double> expected_rates_hz)
{
    const auto index_of = [&](int64_t sample) {
        const double index =
            (static_cast<double>(sample) / d_stream_rate_hz - d_start_s) * d_rate_hz;
        return static_cast<size_t>(std::clamp(index, 0.0, static_cast<double>(d_samples.size())));
    };
    const phy::SampleView burst =
        phy::SampleView(d_samples).first(index_of(d_signal.end)).subspan(index_of(d_signal.begin));
    d_work +=
        (may_be_faint() ? 2 : 1) * work_per_guessed_sample * static_cast<double>(burst.size());

    auto guesses = guess_symbol_rates(burst, d_rate_hz, d_signal.width_hz, may_be_faint());
    for (const double rate_hz : expected_rates_hz) {
        const double widths = rate_hz / d_signal.width_hz;
        if (widths < slowest_expected || widths > fastest_expected)
            continue;
        const double evidence =
            RateGuess::clear_evidence - (rate_hz == expected_rates_hz.front() ? 0 : 1);
        const auto same = std::ranges::find(
            guesses, rate_hz, [](const RateGuess& guess) { return guess.rate.nominal_hz(); });
        if (same != guesses.end())
            same->evidence = std::max(same->evidence, evidence);
        else
            guesses.push_back(
                { { rate_hz, deviation_of_expected * rate_hz, rate_hz }, 0, evidence });
    }
    const double least = may_be_faint() ? least_evidence : RateGuess::clear_evidence;
    std::erase_if(guesses, [&](const RateGuess& guess) {
        const double rate_hz = guess.rate.nominal_hz();
        return guess.evidence < least || rate_hz < 1 || rate_hz > 1e8 ||
               d_rate_hz < phy::TunedReceiver::lowest_samples_per_symbol * rate_hz;
    });
    std::ranges::stable_sort(guesses, std::greater(), &RateGuess::evidence);
    guesses.resize(std::min(guesses.size(), max_rate_guesses));
    for (RateGuess& guess : guesses)
        guess.centre_hz += d_signal.centre_hz;
    return guesses;
}

SignalProbe::Trial SignalProbe::try_receiver(const RateGuess& guess, bool swapped)
{
    constexpr double harmless_rounding = 50e-6;
    const double nominal_hz = guess.rate.nominal_hz();
    const Trial trial = try_at(nominal_hz, guess, swapped);
    // The station's rate may be less round than it looked.
    if (trial.outcome != Outcome::failed_packet ||
        std::abs(nominal_hz / guess.rate.measured_hz - 1) < harmless_rounding)
        return trial;
    const Trial unrounded = try_at(guess.rate.measured_hz, guess, swapped);
    return unrounded.outcome == Outcome::frame ? unrounded : trial;
}

SignalProbe::Trial SignalProbe::try_at(double symbol_rate_hz, const RateGuess& guess, bool swapped)
{
    const phy::Channel tuned{ guess.centre_hz, swapped };
    const double duration_s = static_cast<double>(d_samples.size()) / d_rate_hz;
    Trial trial{ .carrier = tuned, .rate = guess.rate };
    const auto reach = [&](Outcome outcome, const phy::SignalReport& signal) {
        if (outcome <= trial.outcome)
            return;
        trial.outcome = outcome;
        trial.carrier.position_hz = std::remainder(carrier_of(signal, tuned), d_stream_rate_hz);
    };
    std::vector<phy::ReceivedFrame> frames;
    const phy::Channel cut_out{ guess.centre_hz - d_signal.centre_hz, swapped };
    phy::TunedReceiver receiver(
        { d_rate_hz, symbol_rate_hz }, cut_out, 0,
        { .on_frame =
              [&](const phy::ReceivedFrame& frame) {
                  reach(Outcome::frame, frame.signal);
                  frames.push_back(frame);
              },
          .on_packet_start =
              [&](const phy::SignalReport& signal, double) {
                  const bool ends = signal.time_s + signal.duration_s < duration_s;
                  reach(ends ? Outcome::failed_packet : Outcome::unfinished_packet, signal);
                  trial.headers++;
              } });
    receiver.process(d_samples);
    // Decoding half a packet would only waste time.
    if (trial.outcome < Outcome::unfinished_packet)
        receiver.flush();
    if (const auto measured = rate_of(frames, cut_out, symbol_rate_hz))
        trial.rate = { measured->measured_hz, measured->deviation_hz, guess.rate.expected_hz };
    d_work += work_of_new_receiver + work_per_tried_symbol * duration_s * guess.rate.measured_hz;
    return trial;
}

std::optional<RateEstimate> SignalProbe::rate_of(std::span<const phy::ReceivedFrame> frames,
                                                 const phy::Channel& channel,
                                                 double symbol_rate_hz) const
{
    phy::Samples exchanged(channel.swapped && !frames.empty() ? d_samples.size() : 0);
    phy::swap_iq(std::span(d_samples).first(exchanged.size()), exchanged.data());
    std::optional<RateEstimate> all;
    for (const phy::ReceivedFrame& frame : frames) {
        const auto one =
            measure_symbol_rate(channel.swapped ? exchanged : d_samples,
                                { d_rate_hz, symbol_rate_hz, channel.offset_hz() }, frame);
        if (one && all)
            all->add(*one);
        else if (one)
            all = one;
    }
    return all;
}

} // namespace gr::hamnet70::search
