// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "decode/channel_choice.h"
#include "decode/recording_command.h"
#include "search/mirror_watch.h"

#include <map>
#include <set>

namespace gr::hamnet70::app {

struct DecoderSettings : InputSettings {
    std::optional<double> symbol_rate_hz = phy::default_symbol_rate_hz; ///< nothing: find it
    std::optional<double> offset_hz = 0;                                ///< nothing: find it
    std::optional<double> frequency_hz; ///< takes the offset's place
    bool prefers_centre = false;        ///< when the offset is sought
    bool keep_symbols = false;
};

struct DecoderEvents {
    phy::ReceiverCallbacks receiver;
    /// Each sample once, as stored, with the time of the first.
    std::function<void(phy::SampleView, double time_s)> on_samples;
    /// The channel was found, and what was reported from `from_s` on is void. No frame was.
    std::function<void(double from_s)> on_start_over;
    std::function<void(const std::string&)> on_note;
};

/// Runs a recording through a receiver.
///
/// Until the first frame a MirrorWatch runs beside it, and a ChannelChoice if the offset or the
/// symbol rate is sought. When one of them finds the channel, decoding starts over: from the top of
/// a file, or from as far back as is held of a pipe. A change of rate or offset inside the
/// recording begins a new stretch, with a new receiver.
class RecordingDecoder
{
public:
    /// Throws as io::Recording does, also for a rate or an offset that cannot work.
    RecordingDecoder(DecoderSettings settings, DecoderEvents events);

    /// Decodes a piece. False at the end.
    bool step();
    /// Decodes what is pending without reading on.
    void stop();

    const io::Recording& recording() const { return *d_recording; }
    const DecoderSettings& settings() const { return d_settings; }
    /// These describe the current stretch.
    const io::Tuning& tuning() const { return d_tuning; }
    const phy::Channel& channel() const { return d_channel; }
    double symbol_rate_hz() const { return d_symbol_rate_hz; }
    double sample_at(double time_s) const;
    /// Gone once a frame has been decoded.
    const search::MirrorWatch* watch() const { return d_watch.get(); }
    /// Only while the channel is sought.
    const ChannelChoice* choice() const { return d_is_seeking ? d_choice.get() : nullptr; }

    double seconds_read() const { return time_of(d_position); }
    /// By the times that the recording states; without any, it starts in 1970.
    double unix_time_of(double time_s) const;
    phy::ReceiverCounters counters() const;
    phy::InterferenceReport interference() const;

private:
    double time_of(uint64_t sample) const;
    std::optional<double> offset_for(const io::Tuning& tuning) const;
    void pass_on_notes();
    void retune(const io::Tuning& tuning);
    void begin_stretch();
    void receive(phy::SampleView samples);
    void tune(const phy::Channel& channel, uint64_t first_sample);
    bool take_choice(bool may_reopen);
    void mention_other_channels();
    bool
    start_over(const phy::Channel& channel, const search::SampleHistory& held, bool may_reopen);
    bool end_stretch(bool may_reopen);

    DecoderSettings d_settings;
    DecoderEvents d_events;
    std::unique_ptr<io::Recording> d_recording;
    phy::Samples d_block;
    uint64_t d_position = 0;
    uint64_t d_furthest = 0;

    io::Tuning d_tuning;
    uint64_t d_stretch_start = 0;
    double d_stretch_start_s = 0;
    phy::Channel d_channel;
    double d_symbol_rate_hz = phy::default_symbol_rate_hz;
    std::unique_ptr<phy::TunedReceiver> d_receiver; ///< none while the channel is out of reach
    std::unique_ptr<search::MirrorWatch> d_watch;
    std::unique_ptr<ChannelChoice> d_choice; ///< stays on until it has another channel to mention
    bool d_is_seeking = false;
    phy::ReceiverCounters d_earlier_counters;
    bool d_any_stretch_usable = false;
    std::string d_obstacle;                ///< why a stretch was skipped
    std::map<double, double> d_unix_times; ///< of the segments that state one, by their start
    std::set<std::string> d_notes;         ///< starting over must not repeat them
};

} // namespace gr::hamnet70::app
