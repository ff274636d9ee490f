// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <functional>
#include <vector>

// Stations answer `hamnet70 status` on abstract Unix sockets. Like the interfaces they are named
// after, those belong to a network namespace, need no rights and vanish with their process.

namespace gr::hamnet70::io {

class StatusServer
{
public:
    /// Throws std::system_error.
    explicit StatusServer(const std::string& interface);

    /// Readable when someone asks.
    int descriptor() const { return d_socket.get(); }
    /// Answers one who is waiting, if any. Takes a second at most.
    void answer(const std::function<std::string()>& status);

private:
    FileDescriptor d_socket;
};

/// The interfaces of the stations in this network namespace, sorted.
std::vector<std::string> find_stations();

/// Throws std::runtime_error if the station does not answer.
std::string ask_station(const std::string& interface);

} // namespace gr::hamnet70::io
