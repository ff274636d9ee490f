// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/recording_container.h"

namespace gr::hamnet70::io {

/// A file, a pipe, or a file in an archive.
struct Source {
    ByteStream& bytes;
    std::string name;
    /// Opens a second reader of the same bytes, if there can be one.
    std::function<ByteStream&()> again;
    bool in_archive = false;
};

/// Decides on bytes that have no header. It may return null.
using HeaderlessOpener = std::function<std::unique_ptr<Container>(const Source&)>;

/// Takes off any compression and opens the source by its content. A sample type in the options
/// makes it headerless, unless it is an archive.
std::unique_ptr<Container> open_stream(const Source& source,
                                       const RecordingOptions& options,
                                       const HeaderlessOpener& open_headerless);

/// Null if neither the options nor the name give the sample type.
std::unique_ptr<Container> open_raw(const Source& source, const RecordingOptions& options);
std::unique_ptr<Container> open_raw(ByteStream& file, const SampleFormat& format);

/// The end of a sentence that asks for the sample type: what the samples look like, if anything.
std::string suggest_format(ByteStream& samples);

/// Plays the recordings in a tar or zip archive in the order in which their samples are stored.
std::unique_ptr<Container> open_archive(const Source& source, const RecordingOptions& options);

} // namespace gr::hamnet70::io
