// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/endpoint.h"

#include <algorithm>
#include <arpa/inet.h>
#include <fmt/core.h>

namespace gr::hamnet70::dmr {

std::optional<Endpoint> Endpoint::parse(const std::string& address, bool is_ipv6, uint16_t port)
{
    Endpoint endpoint{ .port = port, .is_ipv6 = is_ipv6 };
    if (inet_pton(is_ipv6 ? AF_INET6 : AF_INET, address.c_str(), endpoint.address.data()) != 1)
        return std::nullopt;
    return endpoint;
}

std::string Endpoint::to_string() const
{
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(is_ipv6 ? AF_INET6 : AF_INET, address.data(), text.data(), text.size());
    return is_ipv6 ? fmt::format("[{}]:{}", text.data(), port)
                   : fmt::format("{}:{}", text.data(), port);
}

Endpoint Endpoint::host() const
{
    Endpoint host{ .is_ipv6 = is_ipv6 };
    std::copy_n(address.begin(), 8, host.address.begin());
    return host;
}

} // namespace gr::hamnet70::dmr
