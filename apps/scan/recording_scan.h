// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/recording_command.h"
#include "search/channel_scanner.h"

namespace gr::hamnet70::app {

struct ScanSettings : InputSettings {
    std::optional<double> symbol_rate_hz; ///< nothing: any
};

/// A channel, and the tuning under which it was first found.
struct ScanRow {
    io::Tuning tuning;
    search::FoundChannel found;

    std::optional<double> frequency_hz() const;
    /// The same channel under another tuning, unless that cannot hold it.
    std::optional<search::FoundChannel> under(const io::Tuning& other) const;
};

/// Lists the channels of a recording.
///
/// A channel may be found late. So a file is read a second time, with a receiver on each channel
/// from the start, while for a pipe the count begins a few seconds before the find.
class RecordingScan
{
public:
    struct Events {
        /// Each sample once, as stored, with the time of the first.
        std::function<void(phy::SampleView, double time_s, const io::Tuning&)> on_samples;
        std::function<void(const std::string&)> on_note;
        /// The part that is done, if that is known. It may throw Stopped.
        std::function<void(std::optional<double> part, double time_s)> on_progress;
    };

    /// Throws as io::Recording does, also for a rate that cannot work.
    RecordingScan(ScanSettings settings, Events events);

    /// After an exception too, the results hold what was found until then.
    void run();

    const io::Recording& recording() const { return d_recording; }
    /// From the lowest frequency up.
    std::vector<ScanRow> channels() const;
    const std::vector<ScanRow>& undecoded() const { return d_undecoded; }
    uint64_t signals_passed_over() const { return d_passed_over; }
    double seconds_read() const { return d_seconds_read; }

private:
    void search();
    void count_again();
    std::optional<search::ScannerConfig> config_for(const io::Tuning& tuning) const;
    void collect(search::ChannelScanner& scanner, const io::Tuning& tuning, double start_s);

    ScanSettings d_settings;
    Events d_events;
    io::Recording d_recording;
    std::vector<ScanRow> d_rows;
    std::vector<ScanRow> d_undecoded;
    uint64_t d_passed_over = 0;
    double d_seconds_read = 0;
};

} // namespace gr::hamnet70::app
