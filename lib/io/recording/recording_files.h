// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/stream_opener.h"

namespace gr::hamnet70::io {

/// The files of a recording on disk: the one that was named, and those that belong beside it.
class RecordingFiles
{
public:
    explicit RecordingFiles(RecordingOptions options) : d_options(std::move(options)) {}

    /// The container reads from files that this object owns.
    std::unique_ptr<Container> open(const std::string& path);

    /// The file that holds the samples.
    const InputFile& data() const { return *d_data; }

private:
    std::unique_ptr<Container> open_container(const std::string& path);
    std::unique_ptr<Container> open_sigmf_pair(const std::string& metadata_path,
                                               const std::string& data_path);
    std::unique_ptr<Container> open_by_sidecar(const std::string& path);
    std::unique_ptr<Container> open_headerless(const Source& source);
    InputFile& add_file(const std::string& path);

    RecordingOptions d_options;
    std::vector<std::string> d_paths;
    std::vector<std::unique_ptr<InputFile>> d_files;
    InputFile* d_data = nullptr;
};

} // namespace gr::hamnet70::io
