// SPDX-License-Identifier: GPL-3.0-or-later
#include "scan/recording_scan.h"

#include "cli/units.h"
#include "common/require.h"

#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr double scanned_pipe_history_s = 5;
/// Of a recording that keeps retuning.
constexpr size_t max_rows = 4096;
/// Of the time that a file takes.
constexpr double part_for_search = 0.8;

/// Reads a recording as stretches of one tuning each.
class Stretches
{
public:
    explicit Stretches(io::Recording& recording) : d_recording(recording), d_block(8192) {}

    /// Moves to the next stretch, given that the last was read to its end.
    bool next()
    {
        d_tuning = d_recording.segment().tuning;
        d_start_s = d_end_s;
        d_samples = 0;
        return !d_has_ended;
    }

    /// Empty at the end of the stretch.
    phy::SampleView read()
    {
        if (d_held == 0)
            d_held = d_recording.read(d_block);
        d_has_ended = d_held == 0;
        if (d_recording.segment().tuning != d_tuning)
            return {};
        d_samples += d_held;
        d_end_s = d_start_s + static_cast<double>(d_samples) / *d_tuning.rate_hz;
        return { d_block.data(), std::exchange(d_held, 0) };
    }

    const io::Tuning& tuning() const { return d_tuning; }
    double start_s() const { return d_start_s; }
    /// Of the samples read so far.
    double end_s() const { return d_end_s; }

private:
    io::Recording& d_recording;
    phy::Samples d_block;
    size_t d_held = 0;
    bool d_has_ended = false;
    io::Tuning d_tuning;
    uint64_t d_samples = 0;
    double d_start_s = 0;
    double d_end_s = 0;
};

void add_row(std::vector<ScanRow>& rows, const ScanRow& row)
{
    const auto known = std::ranges::find_if(rows, [&](const ScanRow& old) {
        const auto same = old.under(row.tuning);
        return same && same->is_near(row.found);
    });
    if (known != rows.end())
        known->found.totals.add(row.found.totals);
    else if (rows.size() < max_rows)
        rows.push_back(row);
}

} // namespace

std::optional<double> ScanRow::frequency_hz() const
{
    return tuning.centre_hz ? std::optional(*tuning.centre_hz + found.channel.offset_hz())
                            : std::nullopt;
}

std::optional<search::FoundChannel> ScanRow::under(const io::Tuning& other) const
{
    if (tuning.centre_hz.has_value() != other.centre_hz.has_value())
        return std::nullopt;
    search::FoundChannel moved{ found.channel, found.symbol_rate_hz };
    const double retuned_hz = other.centre_hz.value_or(0) - tuning.centre_hz.value_or(0);
    moved.channel.position_hz -= found.channel.swapped ? -retuned_hz : retuned_hz;
    const bool fits =
        std::abs(moved.channel.position_hz) <= *other.rate_hz / 2 &&
        *other.rate_hz >= phy::TunedReceiver::lowest_samples_per_symbol * found.symbol_rate_hz &&
        *other.rate_hz <= 100'000 * found.symbol_rate_hz;
    return fits ? std::optional(moved) : std::nullopt;
}

RecordingScan::RecordingScan(ScanSettings settings, Events events)
    : d_settings(std::move(settings)),
      d_events(std::move(events)),
      d_recording(d_settings.path, d_settings.recording)
{
    require_range("--symbol-rate", d_settings.symbol_rate_hz.value_or(1), 1, 1e8);
    const io::Tuning& tuning = d_recording.segment().tuning;
    if (!config_for(tuning) && !d_recording.info().may_retune)
        throw UsageError(fmt::format(
            "{}: a rate of {} does not suit {}; correct --rate or --symbol-rate ({})",
            io::input_name(d_settings.path), with_prefix(*tuning.rate_hz, "S/s"),
            with_prefix(d_settings.symbol_rate_hz.value_or(search::ScannerConfig().slowest_hz),
                        "sym/s"),
            d_recording.describe_origins()));
}

std::optional<search::ScannerConfig> RecordingScan::config_for(const io::Tuning& tuning) const
{
    search::ScannerConfig config{ .sample_rate_hz = *tuning.rate_hz,
                                  .swapped = d_settings.swapped,
                                  .history_s =
                                      d_recording.can_reopen() ? 0 : scanned_pipe_history_s };
    if (const auto rate_hz = d_settings.symbol_rate_hz)
        config.slowest_hz = config.fastest_hz = config.expected_symbol_rate_hz = *rate_hz;
    const double samples_per_symbol = config.sample_rate_hz / config.slowest_hz;
    const bool suits = samples_per_symbol >= phy::TunedReceiver::lowest_samples_per_symbol &&
                       samples_per_symbol <= 100'000;
    return suits ? std::optional(config) : std::nullopt;
}

void RecordingScan::run()
{
    search();
    if (!d_rows.empty() && d_recording.can_reopen())
        count_again();
}

void RecordingScan::search()
{
    for (Stretches stretches(d_recording); stretches.next();) {
        const io::Tuning& tuning = stretches.tuning();
        std::optional<search::ChannelScanner> scanner;
        if (const auto config = config_for(tuning))
            scanner.emplace(*config);
        else
            d_events.on_note(fmt::format("skipping the part at {}, which suits no symbol rate",
                                         with_prefix(*tuning.rate_hz, "S/s")));
        const auto end_stretch = [&] {
            if (scanner)
                collect(*scanner, tuning, stretches.start_s());
        };
        try {
            for (auto samples = stretches.read(); !samples.empty(); samples = stretches.read()) {
                d_events.on_samples(samples, std::exchange(d_seconds_read, stretches.end_s()),
                                    tuning);
                if (scanner)
                    scanner->process(samples);
                for (const std::string& note : d_recording.take_notes())
                    d_events.on_note(note);
                const auto part = d_recording.progress();
                d_events.on_progress(part ? part_for_search * *part : part, d_seconds_read);
            }
        } catch (...) {
            end_stretch();
            throw;
        }
        end_stretch();
    }
    for (const std::string& note : d_recording.take_notes())
        d_events.on_note(note);
}

void RecordingScan::collect(search::ChannelScanner& scanner,
                            const io::Tuning& tuning,
                            double start_s)
{
    scanner.finish();
    d_passed_over += scanner.signals_passed_over();
    for (search::FoundChannel found : scanner.channels()) {
        found.totals.first_s += start_s;
        found.totals.last_s += start_s;
        if (found.has_symbol_rate(d_settings.symbol_rate_hz.value_or(found.symbol_rate_hz)))
            add_row(d_rows, { tuning, found });
    }
    for (const search::FoundChannel& place : scanner.undecoded())
        add_row(d_undecoded, { tuning, place });
}

void RecordingScan::count_again()
{
    io::Recording again(d_settings.path, d_settings.recording);
    std::vector<search::ChannelTotals> totals(d_rows.size());
    for (Stretches stretches(again); stretches.next();) {
        std::map<size_t, search::ChannelListener> listeners;
        for (size_t row = 0; row < d_rows.size(); row++)
            if (const auto found = d_rows[row].under(stretches.tuning()))
                listeners.try_emplace(row, *stretches.tuning().rate_hz, found->channel.position_hz)
                    .first->second.tune(found->channel, found->symbol_rate_hz, stretches.start_s());
        for (auto samples = stretches.read(); !samples.empty(); samples = stretches.read()) {
            for (auto& [row, listener] : listeners)
                listener.process(samples);
            d_events.on_progress(std::lerp(part_for_search, 1, again.progress().value_or(1)),
                                 stretches.end_s());
        }
        for (auto& [row, listener] : listeners) {
            listener.flush();
            totals[row].add(listener.found().totals);
        }
    }
    // The first reading followed a carrier that drifted, and may have done better.
    for (size_t row = 0; row < d_rows.size(); row++)
        if (totals[row].frames >= d_rows[row].found.totals.frames)
            d_rows[row].found.totals = totals[row];
}

std::vector<ScanRow> RecordingScan::channels() const
{
    std::vector<ScanRow> rows = d_rows;
    std::ranges::stable_sort(rows, {}, [](const ScanRow& row) {
        return row.frequency_hz().value_or(row.found.channel.offset_hz());
    });
    return rows;
}

} // namespace gr::hamnet70::app
