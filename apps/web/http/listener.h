// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <cstdint>
#include <optional>
#include <string>

namespace gr::hamnet70::app::web {

struct ListenAddress {
    std::string host = "127.0.0.1"; ///< an address without brackets, or a name
    uint16_t port = 0;              ///< 0 takes any that is free
    int inherited = -1;             ///< a socket that listens already, instead

    /// Takes PORT, HOST:PORT, [IPV6]:PORT and fd:NUMBER. Throws std::invalid_argument.
    static ListenAddress parse(std::string_view text);
};

/// A TCP socket that listens, and the names by which it may be asked for.
class Listener
{
public:
    /// A station's own address on the air comes only after it has started.
    enum class Absent { refuse, await };

    /// Throws std::runtime_error.
    explicit Listener(const ListenAddress& address, Absent absent = Absent::refuse);

    int descriptor() const { return d_socket.get(); }
    uint16_t port() const;
    std::string url() const;

    /// Whether a Host header names us. Any other comes from a foreign page whose name was pointed
    /// at our address. The port is not compared, since a tunnel may have changed it.
    bool is_own_host(std::string_view header, int connection) const;

private:
    std::string d_host;
    io::FileDescriptor d_socket;
};

inline std::optional<Listener> listen_if_asked(const std::optional<ListenAddress>& address,
                                               Listener::Absent absent = Listener::Absent::refuse)
{
    return address ? std::optional(Listener(*address, absent)) : std::nullopt;
}

} // namespace gr::hamnet70::app::web
