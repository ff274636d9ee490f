// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/byte_stream.h"
#include "io/recording/sample_format.h"

#include <limits>
#include <memory>

namespace gr::hamnet70::io {

/// What a recording says of the radio that made it. Nothing here is a guess.
struct Tuning {
    std::optional<double> rate_hz;
    std::optional<double> centre_hz;

    bool operator==(const Tuning&) const = default;
};

/// A run of samples with no header between them.
struct Segment {
    static constexpr uint64_t to_the_end = std::numeric_limits<uint64_t>::max();

    SampleFormat format;
    Tuning tuning;
    uint64_t bytes = to_the_end;
    size_t channels = 1; ///< interleaved complex channels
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
};

/// A file format: it walks the headers and says where the samples lie.
/// Faults in the file are std::runtime_errors that do not name the file.
class Container
{
public:
    virtual ~Container() = default;

    /// Moves samples() to the next segment, given that the last was read to its end.
    virtual std::optional<Segment> next_segment() = 0;
    virtual ByteStream& samples() = 0;

    /// Complete once the first segment is there.
    RecordingInfo info;
};

/// The `is_` functions want this many of a file's first bytes.
inline constexpr size_t signature_bytes = 262;

bool is_wav(ByteView start);
std::unique_ptr<Container> open_wav(ByteStream& file);

bool is_sdrangel(ByteView start);
std::unique_ptr<Container> open_sdrangel(ByteStream& file);

bool is_gnuradio_meta(ByteView start);
/// `headers` is the data file itself, or its detached .hdr file.
std::unique_ptr<Container> open_gnuradio_meta(ByteStream& data, ByteStream& headers);

bool is_archive(ByteView start);
/// `same_file` is a second reader of the archive if there can be one, to find metadata that
/// follows its samples.
std::unique_ptr<Container> open_sigmf_archive(ByteStream& file, ByteStream* same_file);

} // namespace gr::hamnet70::io
