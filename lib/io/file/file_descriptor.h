// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <system_error>
#include <unistd.h>
#include <utility>

namespace gr::hamnet70::io {

/// Throws errno as a std::system_error: "<what>: <reason>".
[[noreturn]] inline void throw_errno(const std::string& what)
{
    throw std::system_error(errno, std::generic_category(), what);
}

/// Owns a descriptor and closes it.
class FileDescriptor
{
public:
    explicit FileDescriptor(int fd = -1) : d_fd(fd) {}
    FileDescriptor(FileDescriptor&& other) noexcept : d_fd(std::exchange(other.d_fd, -1)) {}
    FileDescriptor& operator=(FileDescriptor other) noexcept
    {
        std::swap(d_fd, other.d_fd);
        return *this;
    }
    ~FileDescriptor()
    {
        if (d_fd >= 0)
            ::close(d_fd);
    }

    int get() const { return d_fd; }
    explicit operator bool() const { return d_fd >= 0; }

private:
    int d_fd;
};

} // namespace gr::hamnet70::io
