// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/recording_container.h"

namespace gr::hamnet70::io {

/// What messages call the options.
struct OptionNames {
    std::string format = "--format";
    std::string rate = "--rate";
    std::string channel = "--channel";
};

struct RecordingOptions {
    /// A sample format, which makes the file raw, or "wav", "sigmf" or "sdriq". Empty: find out.
    std::string format;
    std::optional<double> rate_hz; ///< overrides the recording's
    size_t channel = 0;            ///< of a SigMF recording that has several
    OptionNames names;
    WaitHook while_waiting;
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

    /// Whether opening the same path again gives the same samples, as a pipe does not.
    bool can_reopen() const { return d_data->size().has_value(); }
    /// The part that has been read, from 0 to 1, unless this is a pipe.
    std::optional<double> progress() const;

private:
    void open(const std::string& path);
    void open_sigmf_pair(const std::string& metadata_path, const std::string& data_path);
    bool open_by_sidecar(const std::string& path);
    bool open_by_content(const std::string& path, const std::string& kind);
    void open_raw(const std::string& path);
    InputFile& add_file(const std::string& path);
    bool advance();
    size_t read_segment(std::span<phy::Sample> out);
    size_t stride() const { return d_segment.format.bytes() * d_segment.channels; }

    std::string d_name;
    RecordingOptions d_options;
    Tuning d_named_tuning;
    std::vector<std::string> d_paths;
    std::vector<std::unique_ptr<InputFile>> d_files;
    InputFile* d_data = nullptr;
    std::unique_ptr<Container> d_container;
    Segment d_segment;
    std::optional<double> d_stated_rate_hz;
    uint64_t d_bytes_left = 0;
    Bytes d_packed;
};

} // namespace gr::hamnet70::io
