// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/output_file.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace gr::hamnet70::io {

struct CaptureCounters {
    uint64_t written = 0;
    uint64_t dropped = 0; ///< a pipe's reader was absent or too slow for too long
    uint64_t write_errors = 0;
};

/// A pcapng capture that never makes a station wait for its reader.
///
/// A file is written packet by packet. A pipe is served by a thread from a bounded backlog, which
/// loses its oldest packets first; a FIFO's readers may come and go, and each gets its own header.
class LiveCapture
{
public:
    static constexpr size_t max_backlog_packets = 4096;

    /// "-" is standard output. Throws std::system_error if the path cannot be written.
    /// A file that would grow beyond `max_bytes` becomes PATH.1, and is begun anew. 0 is no limit.
    explicit LiveCapture(const std::string& path, uint64_t max_bytes = 0);
    ~LiveCapture();

    /// Takes a block from pcapng_packet().
    void write(Bytes packet);
    /// Waits until a pipe's reader has the backlog, unless there is no reader or it stalls.
    void drain();

    CaptureCounters counters() const;
    /// Empty until a write has failed. Nothing is written after that.
    std::string error() const;

private:
    void serve_pipe();
    bool connect();
    void begin_file();
    void make_room(size_t bytes);
    bool write_now(ByteView block);

    std::string d_path;
    std::optional<OutputFile> d_file;
    bool d_is_pipe = false;
    uint64_t d_max_bytes = 0;
    bool d_header_sent = false;

    mutable std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<Bytes> d_backlog;
    CaptureCounters d_counters;
    std::string d_error;
    uint64_t d_stalls = 0; ///< times that the thread found no reader, or no room
    bool d_sending = false;
    bool d_closing = false;
    std::thread d_thread;
};

} // namespace gr::hamnet70::io
