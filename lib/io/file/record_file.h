// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/output_file.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace gr::hamnet70::io {

/// State that changes a little at a time: a line that names the format and its version, then a
/// line for each change. Once it has doubled, it is replaced by the lines of the present state.
class RecordFile
{
public:
    using Sink = std::function<void(const std::string& record)>;
    /// Gives the sink the records of the whole present state.
    using Snapshot = std::function<void(const Sink&)>;

    /// Touches no file yet.
    RecordFile(std::string path, std::string format, unsigned version);

    /// Gives each record to `restore`, but for a last one that a power cut has torn. A missing file
    /// has none. Throws std::runtime_error with the path, and the line if `restore` refuses one.
    void load(const std::function<void(std::string_view record)>& restore) const;

    void add(const std::string& record);
    /// Writes what has been added, and if `durably` waits for the disk. Throws std::runtime_error;
    /// the first call after the next add() then writes everything afresh.
    void commit(const Snapshot& snapshot, bool durably);

private:
    std::string header() const;
    void rewrite(const Snapshot& snapshot);

    std::string d_path;
    std::string d_format;
    unsigned d_version;
    std::string d_added;
    std::optional<OutputFile> d_file;
    uint64_t d_room = 0; ///< The bytes that may be appended before a rewrite.
};

} // namespace gr::hamnet70::io
