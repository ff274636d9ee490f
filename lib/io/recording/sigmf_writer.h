// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/output_file.h"
#include "io/recording/recording_container.h"

#include <deque>

namespace gr::hamnet70::io {

/// The metadata of a plain recording.
std::string make_sigmf_text(const SampleFormat& format, const Tuning& tuning);

struct Annotation {
    uint64_t sample_start = 0; ///< from the recording's first sample
    uint64_t sample_count = 0;
    double lower_hz = 0;
    double upper_hz = 0;
    std::string label; ///< UTF-8, as is the comment
    std::string comment;
};

/// Writes a new .sigmf-meta file for a recording of any format: what its own metadata says, its
/// own annotations, and ours between them as they come.
class AnnotationWriter
{
public:
    AnnotationWriter(const std::string& path, const RecordingInfo& info, const Segment& first);

    /// False if the file exists and holds anything but an earlier output of this class.
    static bool may_write(const std::string& path);

    /// In the order of their starts.
    void add(const Annotation& annotation);
    /// `info` as it is once the recording has been read.
    void finish(const RecordingInfo& info);

private:
    void write_item(const std::string& text);
    void write_earlier_items(uint64_t sample_start);

    std::string d_path;
    Segment d_first;
    uint64_t d_first_index;
    OutputFile d_file;
    std::deque<std::pair<uint64_t, std::string>> d_earlier; ///< the recording's own, by start
    bool d_empty = true;
};

/// Writes a .sigmf-meta file beside a file of complex floats, so that readers need not be told its
/// rate. It leaves a pipe undescribed, and another program's metadata as it is.
void describe_raw_recording(const std::string& path, const Tuning& tuning);

} // namespace gr::hamnet70::io
