// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/endpoint.h"
#include "io/file/file_descriptor.h"

#include <memory>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>

namespace gr::hamnet70::io {

union SocketAddress {
    sockaddr any;
    sockaddr_in v4;
    sockaddr_in6 v6;
};

/// Returns the length of the address.
socklen_t to_socket_address(const dmr::Endpoint& endpoint, SocketAddress& address);
dmr::Endpoint to_endpoint(const SocketAddress& address);

struct Resolved {
    std::unique_ptr<addrinfo, void (*)(addrinfo*)> addresses;
    std::string error; ///< if there are none
};

/// Waits for the name server. `type` and `flags` are getaddrinfo's.
Resolved resolve(const std::string& host, uint16_t port, int type, int flags = 0);

inline bool set_socket_option(const FileDescriptor& socket, int level, int name, int value)
{
    return setsockopt(socket.get(), level, name, &value, sizeof value) == 0;
}

} // namespace gr::hamnet70::io
