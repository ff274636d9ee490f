// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <string>
#include <vector>

namespace gr::hamnet70::app {

/// For a user without root, where the system allows user namespaces: runs the command in one, in
/// place of this program. Otherwise it returns.
void restart_as_root_of_own_namespaces(std::vector<std::string> command);

/// A new network namespace. It has no name, so it goes with the last process that uses it.
/// Making one moves the calling thread into it.
class NetworkNamespace
{
public:
    /// Throws std::runtime_error with advice.
    NetworkNamespace();

    /// Sockets and processes that are made from now on belong to this namespace.
    void enter() const;

private:
    io::FileDescriptor d_fd;
};

} // namespace gr::hamnet70::app
