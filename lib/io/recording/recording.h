// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/recording_files.h"

namespace gr::hamnet70::io {

/// Where each fact about a recording came from: "the header", "the name", "--rate" ...
struct Origins {
    std::string format;
    std::string rate;
    std::string centre; ///< empty if it is not known
};

/// The samples of an IQ recording in any format that we know, from a file or a pipe ("-").
/// It throws std::invalid_argument where an option is wrong or lacking, and std::runtime_error
/// where the file is at fault; each message is one sentence that names the file.
class Recording
{
public:
    /// Reads up to the first sample; a recording without one is refused.
    Recording(const std::string& path, const RecordingOptions& options);
    ~Recording();

    /// Reads samples of one tuning and returns their count, or 0 at the end. From a pipe it
    /// returns what has arrived rather than wait for more.
    size_t read(std::span<phy::Sample> out);

    /// Describes the samples last read, or else the first. The rate is always there.
    const Segment& segment() const { return d_segment; }
    /// The rate that the recording states, whatever the options say.
    std::optional<double> stated_rate_hz() const { return d_stated_rate_hz; }
    const RecordingInfo& info() const { return d_container->info; }
    const Origins& origins() const { return d_origins; }
    /// "format and rate from the header, centre from the name".
    std::string describe_origins() const;
    /// The sample type that the samples suggest, if that is not the one in use.
    const std::optional<SampleFormat>& likelier_format() const { return d_probe.likelier; }
    /// What has come up since the last call that the user should know, a sentence each.
    std::vector<std::string> take_notes();

    /// Whether opening the same path again gives the same samples, as a pipe does not.
    bool can_reopen() const { return d_files.data().size().has_value(); }
    /// The part that has been read, from 0 to 1, unless this is a pipe.
    std::optional<double> progress() const;

private:
    /// What the samples of one recording have shown of their type.
    struct Probe {
        int tries_left = 16;   ///< silence does not use one up
        size_t bytes_seen = 0; ///< looked at, but not yet read
        std::optional<SampleFormat> likelier;
        bool sign_is_wrong = false;
    };

    bool advance();
    void settle_tuning(Tuning& tuning);
    void probe_format();
    size_t read_segment(std::span<phy::Sample> out);
    size_t stride() const { return d_segment.format.bytes() * d_segment.channels; }

    std::string d_name;
    RecordingOptions d_options;
    Hints d_named;
    RecordingFiles d_files;
    std::unique_ptr<Container> d_container;
    Segment d_segment;
    std::optional<double> d_stated_rate_hz;
    Origins d_origins;
    std::optional<size_t> d_probed_part;
    Probe d_probe;
    bool d_in_segment = false;
    bool d_noted_cut = false;
    uint64_t d_bytes_left = 0;
    Bytes d_packed;
};

} // namespace gr::hamnet70::io
