// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/net/unix_socket.h"
#include "service/stream_server.h"

#include <vector>

// Stations answer `hamnet70 status` on abstract Unix sockets. Like the interfaces they are named
// after, those belong to a network namespace, need no rights and vanish with their process.

namespace gr::hamnet70::app {

class StatusServer
{
public:
    /// Throws std::runtime_error.
    StatusServer(Service& service,
                 const std::string& interface,
                 std::function<std::string()> status);

private:
    io::UnixListener d_socket;
    StreamServer d_server;
};

/// The interfaces of the stations in this network namespace, sorted.
std::vector<std::string> find_stations();

/// Throws std::runtime_error if the station does not answer.
std::string ask_station(const std::string& interface);

} // namespace gr::hamnet70::app
