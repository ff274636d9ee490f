// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/endpoint.h"
#include "io/file/file_descriptor.h"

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

inline bool set_socket_option(const FileDescriptor& socket, int level, int name, int value)
{
    return setsockopt(socket.get(), level, name, &value, sizeof value) == 0;
}

} // namespace gr::hamnet70::io
