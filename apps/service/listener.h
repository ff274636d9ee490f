// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <cstdint>
#include <optional>
#include <string>

namespace gr::hamnet70::app {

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

    /// Throws std::runtime_error, which says `what` was to be served.
    explicit Listener(const ListenAddress& address,
                      std::string_view what = "the web page",
                      Absent absent = Absent::refuse);

    int descriptor() const { return d_socket.get(); }
    uint16_t port() const;
    std::string address() const; ///< with the port
    std::string url() const { return "http://" + address() + "/"; }

    /// Whether a Host header names us. Any other name comes from a foreign page that has pointed it
    /// at our address. A tunnel or a router may change the address and the port, so those can be
    /// any.
    bool is_own_host(std::string_view header) const;

private:
    std::string d_host;
    io::FileDescriptor d_socket;
};

inline std::optional<Listener> listen_if_asked(const std::optional<ListenAddress>& address,
                                               Listener::Absent absent = Listener::Absent::refuse)
{
    return address ? std::optional(Listener(*address, "the web page", absent)) : std::nullopt;
}

} // namespace gr::hamnet70::app
