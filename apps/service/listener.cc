// SPDX-License-Identifier: GPL-3.0-or-later
#include "service/listener.h"

#include "common/require.h"
#include "common/text.h"
#include "io/net/socket_address.h"
#include "link/wire/ip_address.h"
#include "service/output.h"

#include <array>
#include <fcntl.h>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

/// "HOST", "HOST:REST" or "[HOST]:REST".
std::pair<std::string_view, std::string_view> split_host(std::string_view text)
{
    const size_t bracket = text.starts_with('[') ? text.find(']') : std::string_view::npos;
    if (bracket != std::string_view::npos)
        return { text.substr(1, bracket - 1), text.substr(bracket + 1) };
    const size_t colon = std::min(text.find(':'), text.size());
    return { text.substr(0, colon), text.substr(colon) };
}

std::optional<uint16_t> port_after_colon(std::string_view rest)
{
    return rest.starts_with(':') ? parse_whole<uint16_t>(rest.substr(1)) : std::nullopt;
}

/// Our end of a socket, with an IPv4 address as such even on an IPv6 socket.
ListenAddress own_end(int socket)
{
    sockaddr_storage storage{};
    auto* address = reinterpret_cast<sockaddr*>(&storage);
    socklen_t size = sizeof(storage);
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    if (::getsockname(socket, address, &size) != 0 ||
        (storage.ss_family != AF_INET && storage.ss_family != AF_INET6) ||
        ::getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(),
                      NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return { .host = "" };
    std::string_view text = host.data();
    if (text.starts_with("::ffff:") && text.find('.') != std::string_view::npos)
        text.remove_prefix(7);
    return { std::string(text.substr(0, text.find('%'))),
             parse_whole<uint16_t>(port.data()).value_or(0) };
}

std::string with_port(const std::string& host, uint16_t port)
{
    return fmt::format(host.find(':') == std::string::npos ? "{}:{}" : "[{}]:{}", host, port);
}

io::FileDescriptor adopt(int socket)
{
    int listening = 0;
    socklen_t size = sizeof(listening);
    if (::getsockopt(socket, SOL_SOCKET, SO_ACCEPTCONN, &listening, &size) != 0 || listening == 0 ||
        own_end(socket).host.empty())
        throw std::runtime_error(fmt::format("fd:{} is not a TCP socket that listens", socket));
    ::fcntl(socket, F_SETFD, FD_CLOEXEC);
    return io::FileDescriptor(socket);
}

io::FileDescriptor
listen_on(const ListenAddress& address, std::string_view what, Listener::Absent absent)
{
    const std::string failure =
        fmt::format("cannot serve {} on {}", what, with_port(address.host, address.port));
    // Of a name's addresses, that of IPv4 is the one that all clients try.
    const std::string host = to_lower(address.host) == "localhost" ? "127.0.0.1" : address.host;
    const io::Resolved resolved = io::resolve(host, address.port, SOCK_STREAM);
    const addrinfo* found = resolved.addresses.get();
    if (found == nullptr)
        throw std::runtime_error(failure + ": " + resolved.error);

    io::FileDescriptor socket(::socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (!socket)
        io::throw_errno(failure);
    const auto bind = [&] { return ::bind(socket.get(), found->ai_addr, found->ai_addrlen) == 0; };
    io::set_socket_option(socket, SOL_SOCKET, SO_REUSEADDR, 1);
    bool bound = bind();
    if (!bound && errno == EADDRNOTAVAIL && absent == Listener::Absent::await) {
        log("Serving {} waits until this machine has the address {}", what,
            printable(address.host));
        io::set_socket_option(socket, IPPROTO_IP, IP_FREEBIND, 1);
        bound = bind();
    }
    if (!bound || ::listen(socket.get(), 64) != 0)
        io::throw_errno(failure);
    return socket;
}

} // namespace

ListenAddress ListenAddress::parse(std::string_view text)
{
    if (const auto port = parse_whole<uint16_t>(text))
        return { .port = *port };
    const auto [host, rest] = split_host(text);
    const auto number = port_after_colon(rest);
    require(!host.empty() && number,
            fmt::format("'{}' is not [ADDRESS:]PORT, as in 8070, 0.0.0.0:8070 or [::1]:8070",
                        printable(text)));
    if (host == "fd")
        return { .inherited = *number };
    return { std::string(host), *number };
}

Listener::Listener(const ListenAddress& address, std::string_view what, Absent absent)
    : d_socket(address.inherited >= 0 ? adopt(address.inherited) : listen_on(address, what, absent))
{
    d_host = address.inherited >= 0 ? own_end(descriptor()).host : to_lower(address.host);
}

uint16_t Listener::port() const { return own_end(descriptor()).port; }

std::string Listener::address() const { return with_port(d_host, port()); }

bool Listener::is_own_host(std::string_view header) const
{
    const auto [name, rest] = split_host(header);
    if (name.empty() || (!rest.empty() && !port_after_colon(rest)))
        return false;
    const std::string host = to_lower(name);
    // No foreign page can have the name localhost, or make an address mean something else.
    if (host == d_host || host == "localhost" || link::IpAddress::parse(host))
        return true;
    std::array<char, 256> own_name{};
    ::gethostname(own_name.data(), own_name.size() - 1);
    const std::string machine = to_lower(own_name.data());
    return host == machine || host == machine + ".local";
}

} // namespace gr::hamnet70::app
