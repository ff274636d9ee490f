// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

namespace gr::hamnet70::io {

// `type` is as socket() takes it. A path that begins with a zero byte names an abstract socket,
// which has no file. A path that is too long is a std::invalid_argument.

/// Not open, with errno set, if nobody listens there.
FileDescriptor connect_unix(const std::string& path, int type, time_t patience_s);

/// A socket that listens without blocking, and whose file goes with it.
class UnixListener
{
public:
    enum class Access { by_umask, owner_only };

    /// Replaces a socket that a killed program left behind. Throws std::runtime_error.
    UnixListener(std::string path, int type, Access access = Access::by_umask);
    ~UnixListener();

    int descriptor() const { return d_socket.get(); }

private:
    std::string d_path;
    FileDescriptor d_socket;
};

} // namespace gr::hamnet70::io
