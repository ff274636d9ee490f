// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

namespace gr::hamnet70::app {

/// A new network namespace. It has no name, so it goes with the last process that uses it.
/// Making one moves this process into it, and the process must not have started any thread.
class NetworkNamespace
{
public:
    /// Without root it makes a user namespace first. Throws std::runtime_error with advice.
    NetworkNamespace();

    /// Sockets and processes that are made from now on belong to this namespace.
    void enter() const;

private:
    io::FileDescriptor d_fd;
};

} // namespace gr::hamnet70::app
