// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/homebrew_sockets.h"

#include "common/text.h"
#include "io/file/text_file.h"

#include <sys/random.h>

namespace gr::hamnet70::io {
namespace {

/// A kernel may lack IPv6, or have it switched off, as in many containers. Then even ::1 is
/// missing.
bool means_no_ipv6(const std::system_error& error, const dmr::Endpoint& address)
{
    return error.code() == std::errc::address_family_not_supported ||
           (error.code() == std::errc::address_not_available &&
            address == dmr::Endpoint::parse("::1", true, address.port));
}

} // namespace

dmr::Config load_dmr_config(const std::string& path)
{
    const std::string text = read_text_file(path);
    try {
        return dmr::parse_config(text);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(printable(path) + ": " + error.what());
    }
}

dmr::Seed random_seed()
{
    dmr::Seed seed{};
    if (getentropy(seed.data(), seed.size()) != 0)
        throw_errno("cannot get random bytes");
    return seed;
}

void poll_until(std::span<pollfd> entries, Time deadline)
{
    const auto wait = std::chrono::ceil<std::chrono::milliseconds>(
        std::clamp(deadline - Clock::now(), Duration(), seconds(3600)));
    if (poll(entries.data(), entries.size(), static_cast<int>(wait.count())) < 0 && errno != EINTR)
        throw_errno("cannot wait for datagrams");
}

HomebrewSockets::HomebrewSockets(const dmr::Config& config, const dmr::Log& log)
{
    for (const dmr::Endpoint& address : config.listen) {
        try {
            log(dmr::LogLevel::info, "HomeBrew server listening on {}",
                d_sockets.emplace_back(address).address().to_string());
        } catch (const std::system_error& error) {
            if (d_sockets.empty() || !means_no_ipv6(error, address))
                throw;
            log(dmr::LogLevel::warning, "{}; this host has no IPv6, so only IPv4 is served",
                error.what());
        }
    }
}

void HomebrewSockets::wait(std::span<pollfd> others, Time deadline)
{
    d_polled.clear();
    for (const UdpSocket& socket : d_sockets)
        d_polled.push_back({ socket.fd(), POLLIN, 0 });
    d_polled.insert(d_polled.end(), others.begin(), others.end());
    poll_until(d_polled, deadline);
    std::copy(d_polled.end() - std::ssize(others), d_polled.end(), others.begin());
}

void HomebrewSockets::receive(const UdpSocket::Handler& handler)
{
    for (size_t i = 0; i < d_sockets.size(); i++)
        if (d_polled[i].revents != 0)
            d_sockets[i].receive(handler);
}

void HomebrewSockets::send(const dmr::Endpoint& to, ByteView datagram)
{
    for (UdpSocket& socket : d_sockets)
        if (socket.address().is_ipv6 == to.is_ipv6)
            socket.send(to, datagram);
}

void HomebrewSockets::flush()
{
    for (UdpSocket& socket : d_sockets)
        socket.flush();
}

std::vector<dmr::Endpoint> HomebrewSockets::addresses() const
{
    std::vector<dmr::Endpoint> all;
    for (const UdpSocket& socket : d_sockets)
        all.push_back(socket.address());
    return all;
}

uint64_t HomebrewSockets::send_failures() const
{
    uint64_t failures = 0;
    for (const UdpSocket& socket : d_sockets)
        failures += socket.send_failures();
    return failures;
}

} // namespace gr::hamnet70::io
