// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/byte_stream.h"
#include "io/recording/hints/hints.h"

#include <limits>
#include <memory>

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
    std::optional<double> fallback_rate_hz; ///< for a recording that gives no hint of its own
};

/// A run of samples with no header between them.
struct Segment {
    static constexpr uint64_t to_the_end = std::numeric_limits<uint64_t>::max();

    SampleFormat format;
    Tuning tuning;
    uint64_t bytes = to_the_end;
    size_t channels = 1;                ///< interleaved complex channels
    std::optional<double> start_unix_s; ///< if it has a time of its own, as after a pause
};

struct RecordingInfo {
    std::string kind;                   ///< "WAV", "SigMF" ...
    std::vector<std::string> files;     ///< all that are read
    std::optional<double> start_unix_s; ///< the time of the first sample
    bool may_retune = false;            ///< whether later segments are known to differ
    std::string sigmf_text;             ///< the metadata, if this is one SigMF recording
    /// The file in which the samples lie as SigMF could describe them, if there is one.
    std::string dataset;
    uint64_t header_bytes = 0;
    uint64_t trailing_bytes = 0;
    bool start_may_be_local = false; ///< the header names no time zone
    bool cut_short = false;
    std::vector<std::string> notes; ///< what the user has yet to be told
};

/// The header's start time, unless a name in UTC shows that to be local time.
std::optional<double> start_of(const RecordingInfo& info, const Hints& name);

/// A file format: it walks the headers and says where the samples lie.
/// Faults in the file are std::runtime_errors that do not name the file.
class Container
{
public:
    virtual ~Container() = default;

    /// Moves samples() to the next segment, given that the last was read to its end.
    virtual std::optional<Segment> next_segment() = 0;
    virtual ByteStream& samples() = 0;

    /// Takes over the decompressed stream that it reads from.
    void adopt(std::unique_ptr<ByteStream> unpacked, std::string_view compression);

    /// Complete once the first segment is there.
    RecordingInfo info;
    std::string origin = "the header"; ///< of what the segments state
    std::vector<Hints> hints;          ///< for what they do not; the most trusted first
    size_t part = 0;                   ///< changes with each recording of an archive

private:
    std::unique_ptr<ByteStream> d_unpacked;
};

/// The `is_` functions want this many of a file's first bytes.
inline constexpr size_t signature_bytes = 262;
/// So many bytes of samples are looked at to tell their type.
inline constexpr size_t probe_bytes = 1 << 16;

/// Refuses audio that cannot be I and Q.
void require_two_channels(uint64_t channels);

bool is_wav(ByteView start);
/// `second` may be another reader of the same file, for the chunks that follow the samples.
std::unique_ptr<Container> open_wav(ByteStream& file, ByteStream* second);

bool is_sdrangel(ByteView start);
std::unique_ptr<Container> open_sdrangel(ByteStream& file);

bool is_gnuradio_meta(ByteView start);
/// `headers` is the data file itself, or its detached .hdr file.
std::unique_ptr<Container> open_gnuradio_meta(ByteStream& data, ByteStream& headers);

/// FLAC and Wave64.
bool is_sndfile(ByteView start);
std::unique_ptr<Container> open_sndfile(ByteStream& file);

/// For a format that we know but do not read, what it is and how to convert it; otherwise empty.
std::string explain_foreign_format(ByteView start);

} // namespace gr::hamnet70::io
