// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/output_file.h"
#include "io/recording/recording_container.h"

namespace gr::hamnet70::io {

/// What to write, as the name and the format ask for it.
struct RecordingTarget {
    enum class Kind { raw, wav, sigmf_pair, sigmf_archive };

    /// `format` is a sample format, "wav", "sigmf" or empty. Throws std::invalid_argument if the
    /// two do not settle what to write.
    RecordingTarget(const std::string& path, const std::string& format);

    Kind kind = Kind::raw;
    SampleFormat format;
    std::string data_path;
    std::string metadata_path; ///< of a SigMF pair
};

/// Writes a raw, WAV or SigMF recording. Throws as OutputFile does.
class RecordingWriter
{
public:
    /// The tuning must have a rate.
    RecordingWriter(const RecordingTarget& target, const Tuning& tuning);

    void write(phy::SampleView samples);
    void flush() { d_file.flush(); }
    /// Fills in the sizes. Without it, or on a pipe, a WAV file says that it runs to its end.
    void finish();

private:
    static const RecordingTarget& checked(const RecordingTarget& target, const Tuning& tuning);
    Bytes header(std::optional<uint64_t> data_bytes) const;

    RecordingTarget d_target;
    Tuning d_tuning;
    OutputFile d_file;
    uint64_t d_data_bytes = 0;
};

} // namespace gr::hamnet70::io
