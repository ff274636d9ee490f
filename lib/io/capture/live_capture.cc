// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/capture/live_capture.h"

#include "common/text.h"
#include "io/capture/pcapng.h"

#include <fcntl.h>
#include <filesystem>
#include <poll.h>
#include <sys/stat.h>

namespace gr::hamnet70::io {
namespace {

constexpr int retry_ms = 100;

bool is_pipe(const std::string& path)
{
    struct stat status = {};
    const int result =
        path == "-" ? ::fstat(STDOUT_FILENO, &status) : ::stat(path.c_str(), &status);
    return result == 0 && (S_ISFIFO(status.st_mode) || (path == "-" && S_ISSOCK(status.st_mode)));
}

} // namespace

LiveCapture::LiveCapture(const std::string& path, uint64_t max_bytes)
    : d_path(path), d_is_pipe(is_pipe(path))
{
    if (!d_is_pipe) {
        begin_file();
        // A device cannot be renamed. Behind a link, the file itself is meant.
        if (path != "-" && std::filesystem::is_regular_file(path)) {
            d_path = std::filesystem::canonical(path);
            d_max_bytes = max_bytes;
        }
        return;
    }
    if (path == "-")
        d_file.emplace(path);
    else if (::access(path.c_str(), W_OK) != 0)
        throw_errno("cannot write " + printable(path));
    d_thread = std::thread([this] { serve_pipe(); });
}

void LiveCapture::begin_file()
{
    d_file.emplace(d_path);
    d_file->write(pcapng_header());
    d_file->flush();
}

void LiveCapture::make_room(size_t bytes)
{
    if (d_max_bytes == 0 || d_file->bytes_written() + bytes <= d_max_bytes)
        return;
    if (::rename(d_path.c_str(), (d_path + ".1").c_str()) != 0 && errno != ENOENT)
        throw_errno("cannot rename " + printable(d_path));
    begin_file();
}

LiveCapture::~LiveCapture()
{
    if (!d_is_pipe)
        return;
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_changed.notify_all();
    d_thread.join();
}

void LiveCapture::write(Bytes packet)
{
    if (!d_is_pipe) {
        const bool written = error().empty() && write_now(packet);
        const std::lock_guard lock(d_mutex);
        (written ? d_counters.written : d_counters.write_errors)++;
        return;
    }
    const std::lock_guard lock(d_mutex);
    if (d_backlog.size() >= max_backlog_packets) {
        d_backlog.pop_front();
        d_counters.dropped++;
    }
    d_backlog.push_back(std::move(packet));
    d_changed.notify_all();
}

void LiveCapture::drain()
{
    constexpr uint64_t patience = 1000 / retry_ms;
    std::unique_lock lock(d_mutex);
    const uint64_t limit = d_stalls + patience;
    d_changed.wait(lock, [&] { return (d_backlog.empty() && !d_sending) || d_stalls >= limit; });
}

CaptureCounters LiveCapture::counters() const
{
    const std::lock_guard lock(d_mutex);
    return d_counters;
}

std::string LiveCapture::error() const
{
    const std::lock_guard lock(d_mutex);
    return d_error;
}

bool LiveCapture::write_now(ByteView block)
{
    try {
        make_room(block.size());
        d_file->write(block);
        d_file->flush();
        return true;
    } catch (const PipeClosed&) {
        d_file.reset();
        d_header_sent = false;
    } catch (const std::system_error& failure) {
        const std::lock_guard lock(d_mutex);
        d_error = failure.what();
    }
    return false;
}

/// Whether the pipe has a reader that has the header, and room. Waits a moment for the room.
bool LiveCapture::connect()
{
    if (!d_file && d_path != "-")
        if (FileDescriptor fifo{ ::open(d_path.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC) })
            d_file.emplace(std::move(fifo), printable(d_path));
    if (!d_file)
        return false;
    pollfd output{ d_file->descriptor(), POLLOUT, 0 };
    if (::poll(&output, 1, retry_ms) <= 0)
        return false;
    if ((output.revents & POLLERR) != 0) {
        d_file.reset();
        d_header_sent = false;
        return false;
    }
    if (d_header_sent)
        return true;
    d_header_sent = write_now(pcapng_header());
    return d_header_sent && connect();
}

void LiveCapture::serve_pipe()
{
    std::unique_lock lock(d_mutex);
    while (!d_closing) {
        lock.unlock();
        const bool ready = connect();
        lock.lock();
        if (!ready || d_backlog.empty()) {
            d_stalls += ready ? 0 : 1;
            d_changed.notify_all();
            d_changed.wait_for(lock, std::chrono::milliseconds(retry_ms),
                               [&] { return d_closing || (ready && !d_backlog.empty()); });
            continue;
        }
        const Bytes packet = std::move(d_backlog.front());
        d_backlog.pop_front();
        d_sending = true;
        lock.unlock();
        // A packet is smaller than PIPE_BUF, so with room it goes in whole and at once.
        const bool written = write_now(packet);
        lock.lock();
        d_sending = false;
        (written ? d_counters.written : d_counters.dropped)++;
    }
}

} // namespace gr::hamnet70::io
