// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/status_socket.h"

#include <array>
#include <fstream>
#include <set>
#include <sys/socket.h>
#include <sys/un.h>

namespace gr::hamnet70::io {
namespace {

constexpr std::string_view name_prefix = "hamnet70-status/";
constexpr size_t max_answer_bytes = 16 << 20;

/// Calls bind() or connect() with the station's address.
int with_address(int (*call)(int, const sockaddr*, socklen_t),
                 int socket,
                 const std::string& interface)
{
    sockaddr_un address{ .sun_family = AF_UNIX };
    const std::string name = '\0' + std::string(name_prefix) + interface;
    const size_t size = name.copy(address.sun_path, sizeof(address.sun_path));
    return call(socket, reinterpret_cast<const sockaddr*>(&address),
                static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + size));
}

void set_timeouts(int socket, time_t limit_s)
{
    const timeval limit{ limit_s, 0 };
    for (const int option : { SO_SNDTIMEO, SO_RCVTIMEO })
        ::setsockopt(socket, SOL_SOCKET, option, &limit, sizeof(limit));
}

} // namespace

StatusServer::StatusServer(const std::string& interface)
    : d_socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0))
{
    if (!d_socket || with_address(::bind, d_socket.get(), interface) < 0 ||
        ::listen(d_socket.get(), 16) < 0)
        throw_errno("cannot open the status socket for " + interface);
}

void StatusServer::answer(const std::function<std::string()>& status)
{
    const FileDescriptor asker(::accept4(d_socket.get(), nullptr, nullptr, SOCK_CLOEXEC));
    if (!asker)
        return;
    set_timeouts(asker.get(), 1);
    const std::string text = status();
    ::send(asker.get(), text.data(), text.size(), MSG_NOSIGNAL);
}

std::vector<std::string> find_stations()
{
    const std::string mark = " @" + std::string(name_prefix);
    std::set<std::string> interfaces;
    std::ifstream sockets("/proc/net/unix");
    for (std::string line; std::getline(sockets, line);)
        if (const size_t at = line.find(mark); at != std::string::npos)
            interfaces.insert(line.substr(at + mark.size()));
    return { interfaces.begin(), interfaces.end() };
}

std::string ask_station(const std::string& interface)
{
    const FileDescriptor station(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const std::string failure = "no answer from a station on " + interface;
    set_timeouts(station.get(), 10);
    if (with_address(::connect, station.get(), interface) < 0)
        throw_errno(failure);
    std::string answer;
    std::array<char, 16384> buffer{};
    while (answer.size() < max_answer_bytes) {
        const ssize_t size = ::read(station.get(), buffer.data(), buffer.size());
        if (size < 0)
            throw_errno(failure);
        if (size == 0)
            break;
        answer.append(buffer.data(), static_cast<size_t>(size));
    }
    return answer;
}

} // namespace gr::hamnet70::io
