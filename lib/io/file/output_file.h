// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "io/file/file_descriptor.h"

#include <stdexcept>

namespace gr::hamnet70::io {

/// The reader of a pipe has gone, as `head` does. Nothing is wrong, but there is no more to do.
struct PipeClosed : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Buffered output to a file or a pipe; "-" is standard output. Throws PipeClosed (whatever the
/// process does about SIGPIPE) or std::system_error. What is not flushed is not written.
class OutputFile
{
public:
    explicit OutputFile(const std::string& path);
    OutputFile(FileDescriptor file, std::string name);

    void write(ByteView bytes);
    void write(std::string_view text);
    void flush();

    /// Replaces bytes already written, counted from the first. False for a pipe, which cannot.
    bool overwrite(uint64_t position, ByteView bytes);

    uint64_t bytes_written() const { return d_written; }
    int descriptor() const { return d_file.get(); }

private:
    FileDescriptor d_file;
    std::string d_name;
    Bytes d_buffer;
    uint64_t d_written = 0;
};

/// Whether writing to `output` would change the file `input`, under any name or link.
/// "-" is standard output and standard input.
bool would_overwrite(const std::string& output, const std::string& input);

/// Whether two outputs would be written into each other. Neither need exist yet.
bool same_output(const std::string& first, const std::string& second);

} // namespace gr::hamnet70::io
