// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/recording_decoder.h"

#include "cli/command.h"
#include "cli/units.h"
#include "common/require.h"

#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

/// 64 kB, which is still in the cache when the receiver comes to it.
constexpr size_t block_samples = 8192;
constexpr double pipe_history_s = 5;

/// While the symbol rate is sought, any will do that suits the samples.
double first_symbol_rate(const DecoderSettings& settings, const io::Tuning& tuning)
{
    return settings.symbol_rate_hz.value_or(
        std::clamp(*tuning.rate_hz / 4, 1.0, phy::default_symbol_rate_hz));
}

/// Why samples of this tuning cannot be decoded, or nothing.
std::string find_obstacle(const DecoderSettings& settings, const io::Tuning& tuning)
{
    constexpr double most_samples_per_symbol = 100'000;
    const double rate_hz = *tuning.rate_hz;
    const double symbol_rate_hz = first_symbol_rate(settings, tuning);
    const double lowest_hz = phy::TunedReceiver::lowest_samples_per_symbol * symbol_rate_hz;
    const std::string rate = with_prefix(rate_hz, "S/s");
    const std::string symbol_rate = with_prefix(symbol_rate_hz, "sym/s");
    if (rate_hz < lowest_hz)
        return fmt::format("a rate of {} is too low for {}, which needs {}; record IQ at a higher "
                           "rate, or correct --rate or --symbol-rate",
                           rate, symbol_rate, with_prefix(lowest_hz, "S/s"));
    if (rate_hz > most_samples_per_symbol * symbol_rate_hz)
        return fmt::format("a rate of {} is too high for {}; correct --rate or --symbol-rate", rate,
                           symbol_rate);
    if (settings.frequency_hz && !tuning.centre_hz)
        return "its centre frequency is not known, so --frequency cannot be placed; give --offset "
               "HZ or --offset auto";
    if (settings.frequency_hz && std::abs(*settings.frequency_hz - *tuning.centre_hz) > rate_hz / 2)
        return fmt::format("it covers {} to {}, and --frequency {} lies outside",
                           with_prefix(*tuning.centre_hz - rate_hz / 2, "Hz"),
                           with_prefix(*tuning.centre_hz + rate_hz / 2, "Hz"),
                           with_prefix(*settings.frequency_hz, "Hz"));
    if (std::abs(settings.offset_hz.value_or(0)) > rate_hz / 2)
        return fmt::format("it reaches {} to each side of its centre, and --offset {} lies outside",
                           with_prefix(rate_hz / 2, "Hz"), signed_hz(*settings.offset_hz));
    return "";
}

} // namespace

RecordingDecoder::RecordingDecoder(DecoderSettings settings, DecoderEvents events)
    : d_settings(std::move(settings)), d_events(std::move(events)), d_block(block_samples)
{
    require_range("--symbol-rate", d_settings.symbol_rate_hz.value_or(1), 1, 1e8);
    d_recording = std::make_unique<io::Recording>(d_settings.path, d_settings.recording);
    d_tuning = d_recording->segment().tuning;
    begin_stretch();
    if (!d_receiver && !d_recording->info().may_retune)
        throw UsageError(d_obstacle);
}

double RecordingDecoder::time_of(uint64_t sample) const
{
    return d_stretch_start_s + static_cast<double>(sample - d_stretch_start) / *d_tuning.rate_hz;
}

double RecordingDecoder::sample_at(double time_s) const
{
    return static_cast<double>(d_stretch_start) + (time_s - d_stretch_start_s) * *d_tuning.rate_hz;
}

double RecordingDecoder::unix_time_of(double time_s) const
{
    const auto after = d_unix_times.upper_bound(time_s);
    if (after == d_unix_times.begin())
        return d_recording->info().start_unix_s.value_or(0) + time_s;
    const auto& [start_s, start_unix_s] = *std::prev(after);
    return start_unix_s + (time_s - start_s);
}

phy::ReceiverCounters RecordingDecoder::counters() const
{
    phy::ReceiverCounters sum = d_earlier_counters;
    if (d_receiver)
        sum += d_receiver->counters();
    return sum;
}

phy::InterferenceReport RecordingDecoder::interference() const
{
    // While the channel is still sought, the receiver listens in the wrong place.
    return d_receiver && !d_is_seeking ? d_receiver->interference() : phy::InterferenceReport();
}

std::optional<double> RecordingDecoder::offset_for(const io::Tuning& tuning) const
{
    if (d_settings.frequency_hz && tuning.centre_hz)
        return *d_settings.frequency_hz - *tuning.centre_hz;
    return d_settings.offset_hz;
}

void RecordingDecoder::pass_on_notes()
{
    for (const std::string& note : d_recording->take_notes())
        if (d_notes.insert(note).second)
            d_events.on_note(note);
}

bool RecordingDecoder::step()
{
    const phy::SampleView samples(d_block.data(), d_recording->read(d_block));
    pass_on_notes();
    if (samples.empty()) {
        if (!d_any_stretch_usable)
            throw UsageError(d_obstacle);
        return end_stretch(true);
    }
    if (const io::Tuning tuning = d_recording->segment().tuning; tuning != d_tuning) {
        const bool seamless = d_receiver && tuning.rate_hz == d_tuning.rate_hz &&
                              !d_settings.frequency_hz && d_settings.offset_hz;
        if (!seamless && end_stretch(true))
            return true;
        if (seamless)
            d_tuning = tuning;
        else
            retune(tuning);
    }
    if (d_position + samples.size() > d_furthest) {
        const uint64_t first = std::max(d_position, d_furthest);
        const auto unix_s = d_recording->segment().start_unix_s;
        if (unix_s && (d_unix_times.empty() || d_unix_times.rbegin()->second != unix_s))
            d_unix_times.emplace(time_of(d_position), *unix_s);
        d_events.on_samples(samples.subspan(first - d_position), time_of(first));
        d_furthest = d_position + samples.size();
    }
    d_position += samples.size();
    receive(samples);
    return true;
}

void RecordingDecoder::stop() { end_stretch(false); }

void RecordingDecoder::retune(const io::Tuning& tuning)
{
    d_earlier_counters = counters();
    d_stretch_start_s = time_of(d_position);
    d_stretch_start = d_position;
    d_tuning = tuning;
    begin_stretch();
}

void RecordingDecoder::begin_stretch()
{
    d_receiver.reset();
    d_watch.reset();
    d_choice.reset();
    d_is_seeking = false;
    if (const std::string obstacle = find_obstacle(d_settings, d_tuning); !obstacle.empty()) {
        const bool first = d_obstacle.empty();
        d_obstacle = fmt::format("{}: {} ({})", io::input_name(d_settings.path), obstacle,
                                 d_recording->describe_origins());
        if (first && (d_any_stretch_usable || d_recording->info().may_retune))
            d_events.on_note(fmt::format("skipping from {:.3f} s: {}", seconds_read(), obstacle));
        return;
    }
    d_any_stretch_usable = true;
    const double history_s = d_position == 0 && d_recording->can_reopen() ? 0 : pipe_history_s;
    const auto offset_hz = offset_for(d_tuning);
    d_symbol_rate_hz = first_symbol_rate(d_settings, d_tuning);
    d_is_seeking = !offset_hz || !d_settings.symbol_rate_hz;
    search::WatchConfig config{ *d_tuning.rate_hz, d_symbol_rate_hz, offset_hz.value_or(0),
                                d_settings.swapped, history_s };
    if (d_is_seeking) {
        d_choice = std::make_unique<ChannelChoice>(
            *d_tuning.rate_hz,
            WantedChannel{ offset_hz, d_settings.symbol_rate_hz, d_settings.swapped,
                           d_settings.prefers_centre },
            history_s);
        // Then the watch is there for its survey alone.
        config.swapped = config.swapped.value_or(false);
        config.history_s = 0;
    }
    d_watch = std::make_unique<search::MirrorWatch>(config);
    tune(config.first_guess(), d_position);
}

void RecordingDecoder::tune(const phy::Channel& channel, uint64_t first_sample)
{
    const phy::ReceiverConfig config{ .sample_rate_hz = *d_tuning.rate_hz,
                                      .symbol_rate_hz = d_symbol_rate_hz,
                                      .keep_symbols = d_settings.keep_symbols };
    d_channel = channel;
    d_receiver = std::make_unique<phy::TunedReceiver>(config, channel, time_of(first_sample),
                                                      d_is_seeking ? phy::ReceiverCallbacks()
                                                                   : d_events.receiver);
}

void RecordingDecoder::receive(phy::SampleView samples)
{
    if (!d_receiver)
        return;
    const uint64_t preambles = d_receiver->counters().preambles;
    d_receiver->process(samples);
    if (d_receiver->counters().frames > 0 && !d_is_seeking)
        d_watch.reset();
    if (d_watch)
        d_watch->process(samples, d_receiver->counters().preambles > preambles);
    if (d_choice) {
        // It has seen the start of a recording that is read again.
        const uint64_t seen = d_stretch_start + d_choice->scanner().history().end();
        d_choice->process(samples.last(
            std::min<uint64_t>(samples.size(), d_position - std::min(seen, d_position))));
        take_choice(true);
    } else if (d_watch && d_watch->found()) {
        const auto watch = std::move(d_watch);
        start_over(*watch->found(), watch->history(), true);
    }
}

/// True if the recording was opened again.
bool RecordingDecoder::take_choice(bool may_reopen)
{
    if (!d_choice->chosen())
        return false;
    bool reopened = false;
    if (std::exchange(d_is_seeking, false)) {
        const search::FoundChannel& found = *d_choice->chosen();
        d_events.on_note(fmt::format(
            "found the channel at {}{}", describe_place(found.channel, d_tuning),
            d_settings.symbol_rate_hz ? ""
                                      : ", with " + with_prefix(found.symbol_rate_hz, "sym/s")));
        d_symbol_rate_hz = found.symbol_rate_hz;
        d_watch.reset();
        reopened = start_over(found.channel, d_choice->scanner().history(), may_reopen);
    }
    mention_other_channels();
    return reopened;
}

void RecordingDecoder::mention_other_channels()
{
    const auto others = d_choice->others();
    for (const search::FoundChannel& other : others)
        d_events.on_note(fmt::format("there is another channel at {}, which is not decoded: {}",
                                     describe_place(rounded(other).channel, d_tuning),
                                     options_for(other)));
    if (!others.empty())
        d_events.on_note("'hamnet70 scan' lists all channels of a recording");
    if (!others.empty() || offset_for(d_tuning))
        d_choice.reset();
}

/// True if the recording was opened again.
bool RecordingDecoder::start_over(const phy::Channel& channel,
                                  const search::SampleHistory& held,
                                  bool may_reopen)
{
    if (channel.swapped && !d_settings.swapped)
        d_events.on_note("I and Q are swapped in this recording; decoding it with them exchanged");
    const bool reopen =
        may_reopen && held.begin() > 0 && d_stretch_start == 0 && d_recording->can_reopen();
    const uint64_t first_sample = reopen ? 0 : d_stretch_start + held.begin();
    d_events.on_start_over(time_of(first_sample));
    tune(channel, first_sample);
    if (reopen) {
        d_recording.reset(); // its metadata may be large
        d_recording = std::make_unique<io::Recording>(d_settings.path, d_settings.recording);
        d_position = 0;
        return true;
    }
    for (const phy::SampleView piece : held.between(held.begin(), held.end()))
        d_receiver->process(piece);
    return false;
}

/// True if the stretch is to be read again instead.
bool RecordingDecoder::end_stretch(bool may_reopen)
{
    if (!d_receiver)
        return false;
    const uint64_t preambles = d_receiver->counters().preambles;
    d_receiver->flush();
    if (d_receiver->counters().frames > 0 && !d_is_seeking)
        d_watch.reset();
    if (d_watch) {
        d_watch->process({}, d_receiver->counters().preambles > preambles);
        d_watch->finish();
    }
    bool reopened = false;
    if (d_choice) {
        d_choice->finish();
        reopened = take_choice(may_reopen);
        if (!d_is_seeking)
            d_choice.reset();
    } else if (d_watch && d_watch->found()) {
        const auto watch = std::move(d_watch);
        reopened = start_over(*watch->found(), watch->history(), may_reopen);
    }
    if (!reopened)
        d_receiver->flush();
    return reopened;
}

} // namespace gr::hamnet70::app
