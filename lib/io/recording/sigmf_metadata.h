// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/recording_container.h"

namespace gr::hamnet70::io {

inline constexpr size_t max_sigmf_bytes = 16 << 20;
inline constexpr size_t max_sigmf_value_bytes = 1 << 20;
inline constexpr size_t max_sigmf_depth = 32;
inline constexpr size_t max_sigmf_captures = 65536;
inline constexpr size_t max_sigmf_channels = 256;

/// As much of a .sigmf-meta file as reading its samples takes.
struct SigmfMetadata {
    struct Capture {
        uint64_t sample_start = 0; ///< in the dataset file
        uint64_t header_bytes = 0;
        std::optional<double> centre_hz;
        std::optional<double> rate_hz; ///< SDRangel has one for each capture
        std::optional<double> start_unix_s;
        uint64_t length = 0; ///< in samples, if it is stated
    };

    SampleFormat format;
    std::optional<double> rate_hz;
    size_t channels = 1;
    std::vector<Capture> captures; ///< in order; the first starts at 0
    uint64_t first_index = 0;      ///< what the metadata calls the file's first sample
    uint64_t trailing_bytes = 0;
    std::string dataset; ///< a file name with no folder, unless the dataset is the usual one
    bool metadata_only = false;
    std::string bad_datetime; ///< one that could not be read
    size_t value_count = 0;   ///< about as many as a tree of the file would have nodes
};

/// The text of a metadata file as UTF-8. Throws std::runtime_error if it is too large.
std::string read_sigmf_text(ByteStream& file);
/// Throws std::runtime_error. Annotations and unknown fields are skipped, not stored.
SigmfMetadata parse_sigmf(std::string_view text);

/// The samples in `dataset`, capture by capture.
std::unique_ptr<Container> open_sigmf(SigmfMetadata metadata, ByteStream& dataset);

} // namespace gr::hamnet70::io
