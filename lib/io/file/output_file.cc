// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/output_file.h"

#include "common/text.h"
#include "io/file/byte_stream.h"

#include <csignal>
#include <fcntl.h>
#include <filesystem>
#include <poll.h>
#include <sys/stat.h>

namespace gr::hamnet70::io {
namespace {

constexpr size_t buffer_bytes = 1 << 16;

/// write() that reports a closed pipe by EPIPE alone: a library must not end its process.
ssize_t write_without_signal(int fd, ByteView bytes)
{
    sigset_t broken_pipe;
    sigset_t before;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
    const ssize_t count = ::write(fd, bytes.data(), bytes.size());
    const int error = errno;
    const timespec at_once{};
    if (count != static_cast<ssize_t>(bytes.size()))
        sigtimedwait(&broken_pipe, nullptr, &at_once);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    errno = error;
    return count;
}

std::optional<struct stat> status_of(const std::string& path, int standard_fd)
{
    struct stat status = {};
    const int result = path == "-" ? ::fstat(standard_fd, &status) : ::stat(path.c_str(), &status);
    return result == 0 ? std::optional(status) : std::nullopt;
}

bool same_node(const struct stat& a, const struct stat& b)
{
    return a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

} // namespace

OutputFile::OutputFile(const std::string& path)
    : d_name(path == "-" ? "standard output" : printable(path))
{
    d_file = FileDescriptor(
        path == "-" ? ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                    : ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!d_file)
        throw_errno("cannot write " + d_name);
}

OutputFile::OutputFile(FileDescriptor file, std::string name)
    : d_file(std::move(file)), d_name(std::move(name))
{
}

void OutputFile::write(ByteView bytes)
{
    append(d_buffer, bytes);
    d_written += bytes.size();
    if (d_buffer.size() >= buffer_bytes)
        flush();
}

void OutputFile::write(std::string_view text) { write(as_bytes(text)); }

void OutputFile::flush()
{
    const Bytes pending = std::exchange(d_buffer, {});
    for (ByteView rest = pending; !rest.empty();) {
        const ssize_t count = write_without_signal(d_file.get(), rest);
        pollfd output{ d_file.get(), POLLOUT, 0 };
        if (count >= 0)
            rest = rest.subspan(count);
        else if (errno == EPIPE)
            throw PipeClosed(d_name + " was closed");
        else if (errno == EAGAIN) // an inherited descriptor may be non-blocking
            ::poll(&output, 1, -1);
        else if (errno != EINTR)
            throw_errno("cannot write " + d_name);
    }
}

bool OutputFile::overwrite(uint64_t position, ByteView bytes)
{
    flush();
    const off_t end = ::lseek(d_file.get(), 0, SEEK_CUR);
    if (end < static_cast<off_t>(d_written) || (::fcntl(d_file.get(), F_GETFL) & O_APPEND) != 0)
        return false;
    const auto at = static_cast<off_t>(end - d_written + position);
    if (::pwrite(d_file.get(), bytes.data(), bytes.size(), at) != std::ssize(bytes))
        throw_errno("cannot write " + d_name);
    return true;
}

bool would_overwrite(const std::string& output, const std::string& input)
{
    const auto written = status_of(output, STDOUT_FILENO);
    const auto read = status_of(input, STDIN_FILENO);
    return written && read && S_ISREG(read->st_mode) && same_node(*written, *read);
}

bool same_output(const std::string& first, const std::string& second)
{
    const auto a = status_of(first, STDOUT_FILENO);
    const auto b = status_of(second, STDOUT_FILENO);
    if (a && b)
        return same_node(*a, *b) && (first == second || !S_ISCHR(a->st_mode));
    const auto resolved = [](const std::string& path) {
        std::error_code error;
        const auto full = std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
        return error ? path : full.string();
    };
    return resolved(first) == resolved(second);
}

} // namespace gr::hamnet70::io
