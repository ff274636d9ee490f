// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/socket_address.h"

#include <cstring>

namespace gr::hamnet70::io {

using dmr::Endpoint;

socklen_t to_socket_address(const Endpoint& endpoint, SocketAddress& address)
{
    if (endpoint.is_ipv6) {
        address.v6 = { .sin6_family = AF_INET6,
                       .sin6_port = htons(endpoint.port),
                       .sin6_scope_id = endpoint.scope };
        std::memcpy(&address.v6.sin6_addr, endpoint.address.data(), sizeof(in6_addr));
        return sizeof address.v6;
    }
    address.v4 = { .sin_family = AF_INET, .sin_port = htons(endpoint.port) };
    std::memcpy(&address.v4.sin_addr, endpoint.address.data(), sizeof(in_addr));
    return sizeof address.v4;
}

Endpoint to_endpoint(const SocketAddress& address)
{
    Endpoint endpoint{ .is_ipv6 = address.any.sa_family == AF_INET6 };
    if (endpoint.is_ipv6) {
        endpoint.port = ntohs(address.v6.sin6_port);
        endpoint.scope = address.v6.sin6_scope_id;
        std::memcpy(endpoint.address.data(), &address.v6.sin6_addr, sizeof(in6_addr));
    } else {
        endpoint.port = ntohs(address.v4.sin_port);
        std::memcpy(endpoint.address.data(), &address.v4.sin_addr, sizeof(in_addr));
    }
    return endpoint;
}

Resolved resolve(const std::string& host, uint16_t port, int type, int flags)
{
    const addrinfo hints{ .ai_flags = flags | AI_NUMERICSERV, .ai_socktype = type };
    addrinfo* found = nullptr;
    const int error = ::getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found);
    return { { found, ::freeaddrinfo }, error != 0 ? ::gai_strerror(error) : "" };
}

} // namespace gr::hamnet70::io
