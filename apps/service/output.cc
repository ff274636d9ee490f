// SPDX-License-Identifier: GPL-3.0-or-later
#include "service/output.h"

#include "common/log_limit.h"

#include <atomic>
#include <climits>
#include <condition_variable>
#include <csignal>
#include <fcntl.h>
#include <poll.h>
#include <thread>
#include <unistd.h>
#include <utility>

namespace gr::hamnet70::app {
namespace {

constexpr Duration drain_patience = seconds(0.5);

std::atomic<uint64_t> repeats_left_out = 0;

ssize_t write_some(int descriptor, std::string_view text)
{
    for (;;) {
        const ssize_t written = ::write(descriptor, text.data(), text.size());
        if (written >= 0 || (errno != EAGAIN && errno != EINTR))
            return written;
        pollfd room{ descriptor, POLLOUT, 0 }; // an inherited descriptor may be non-blocking
        ::poll(&room, 1, -1);
    }
}

/// A pipe takes this much in one piece, so the lines of two outputs do not mix.
std::string_view first_lines(std::string_view text)
{
    const size_t last_end = text.rfind('\n', PIPE_BUF - 1);
    return text.substr(0, last_end == text.npos ? PIPE_BUF : last_end + 1);
}

} // namespace

/// Shared with the thread, which may outlive the Output if its reader never comes back.
struct Output::Queue {
    Writer writer;
    std::mutex mutex;
    std::condition_variable changed;
    std::string waiting;
    bool has_thread = false;
    bool writing = false;
    bool closed = false;
    std::atomic<uint64_t> writes = 0;
    std::atomic<uint64_t> dropped = 0;
    std::atomic<bool> reader_left = false;

    void write_out(std::string_view text)
    {
        for (; !text.empty(); writes++) {
            const ssize_t written = writer(first_lines(text));
            if (written <= 0) {
                reader_left = written < 0 && errno == EPIPE;
                dropped += std::count(text.begin(), text.end(), '\n');
                return;
            }
            text.remove_prefix(written);
        }
    }

    void run()
    {
        // A closed pipe, a limit on file sizes or a terminal that is another's must be mere errors.
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, nullptr);
        std::unique_lock lock(mutex);
        for (;;) {
            changed.wait(lock, [this] { return closed || !waiting.empty(); });
            if (closed)
                return;
            const std::string text = std::exchange(waiting, {});
            writing = true;
            lock.unlock();
            write_out(text);
            lock.lock();
            writing = false;
            changed.notify_all();
        }
    }
};

Output::Output(Writer writer) : d_queue(std::make_shared<Queue>())
{
    d_queue->writer = std::move(writer);
}

Output::Output(int descriptor) : Output(std::bind_front(write_some, descriptor)) {}

Output::~Output()
{
    drain();
    const std::lock_guard lock(d_queue->mutex);
    d_queue->closed = true;
    d_queue->changed.notify_all();
}

void Output::write(std::string_view lines)
{
    const std::lock_guard lock(d_queue->mutex);
    if (d_queue->waiting.size() + lines.size() > max_waiting_bytes) {
        d_queue->dropped += std::count(lines.begin(), lines.end(), '\n');
        return;
    }
    d_queue->waiting += lines;
    d_queue->changed.notify_all();
    try {
        if (!d_queue->has_thread)
            std::thread([queue = d_queue] { queue->run(); }).detach();
        d_queue->has_thread = true;
    } catch (const std::system_error&) {
        return; // the next line tries again, and drain() does without
    }
}

void Output::drain()
{
    Queue& queue = *d_queue;
    std::unique_lock lock(queue.mutex);
    if (!queue.has_thread)
        return queue.write_out(std::exchange(queue.waiting, {}));
    const auto is_empty = [&] { return queue.waiting.empty() && !queue.writing; };
    for (uint64_t before = UINT64_MAX; std::exchange(before, queue.writes.load()) != before;)
        if (queue.changed.wait_for(lock, drain_patience, is_empty))
            return;
}

uint64_t Output::dropped_lines() const { return d_queue->dropped; }
bool Output::reader_left() const { return d_queue->reader_left; }

// Never destroyed, as a driver's thread may log while the program ends.
Output& standard_output()
{
    static auto* const output = new Output(STDOUT_FILENO);
    return *output;
}

Output& standard_error()
{
    static auto* const output = new Output(STDERR_FILENO);
    return *output;
}

uint64_t lines_dropped()
{
    return standard_output().dropped_lines() + standard_error().dropped_lines() + repeats_left_out;
}

void log_line(std::string_view line)
{
    static std::mutex mutex;
    static auto* const limit = new LogLimit(20, seconds(1));
    const std::lock_guard lock(mutex);
    if (limit->admits(line, Clock::now()))
        standard_error().write(std::string(line) + '\n');
    else
        repeats_left_out++;
}

void hold_standard_streams()
{
    // Results that go nowhere are an error, but a log that goes nowhere is what was asked for.
    for (const int stream : { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO })
        if (::fcntl(stream, F_GETFD) < 0)
            ::open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY);
}

} // namespace gr::hamnet70::app
