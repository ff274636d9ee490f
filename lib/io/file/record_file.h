// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/output_file.h"

#include <atomic>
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

    /// What take() gives and write() stores.
    struct Change {
        std::string text;
        bool is_whole = false;
    };

    /// Touches no file yet.
    RecordFile(std::string path, std::string format, unsigned version);

    /// Gives each record to `restore`, but for a last one that a power cut has torn. A missing file
    /// has none. Returns what read_state_file() says of damage. Throws std::runtime_error with the
    /// path, and the line if `restore` refuses one.
    std::string load(const std::function<void(std::string_view record)>& restore);

    void add(const std::string& record);
    /// The next change will be the whole state.
    void start_afresh() { d_must_rewrite = true; }
    bool has_change() const { return !d_added.empty() || d_must_rewrite; }

    // One thread calls these two in turn. Only the first needs the lock that guards the state, so
    // add() never waits for the disk.
    Change take(const Snapshot& snapshot);
    /// If `durably`, it waits for the disk. Throws std::runtime_error, and then starts afresh.
    void write(const Change& change, bool durably);

private:
    std::string header() const;
    void rewrite(const std::string& content);

    std::string d_path;
    std::string d_format;
    unsigned d_version;
    std::string d_added;
    std::atomic<bool> d_must_rewrite = false;
    std::optional<OutputFile> d_file;
    uint64_t d_room = 0; ///< The bytes that may be appended before a rewrite.
};

} // namespace gr::hamnet70::io
