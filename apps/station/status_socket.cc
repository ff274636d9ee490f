// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/status_socket.h"

#include <array>
#include <fstream>
#include <set>
#include <sys/socket.h>

namespace gr::hamnet70::app {
namespace {

constexpr std::string_view name_prefix = "hamnet70-status/";
constexpr size_t max_answer_bytes = 16 << 20;

std::string socket_of(const std::string& interface)
{
    return '\0' + std::string(name_prefix) + interface;
}

} // namespace

StatusServer::StatusServer(Service& service,
                           const std::string& interface,
                           std::function<std::string()> status)
    : d_socket(socket_of(interface), SOCK_STREAM),
      d_server(service,
               d_socket.descriptor(),
               { .name = "status",
                 .on_connect = [this, status = std::move(status)](StreamServer::ClientId asker) {
                     d_server.send(asker, status());
                     d_server.hang_up(asker);
                 } })
{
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
    const io::FileDescriptor station = io::connect_unix(socket_of(interface), SOCK_STREAM, 10);
    if (!station)
        io::throw_errno("no answer from a station on " + interface);
    std::string answer;
    std::array<char, 16384> buffer{};
    while (answer.size() < max_answer_bytes) {
        const ssize_t size = ::read(station.get(), buffer.data(), buffer.size());
        if (size < 0)
            io::throw_errno("no answer from a station on " + interface);
        if (size == 0)
            break;
        answer.append(buffer.data(), static_cast<size_t>(size));
    }
    return answer;
}

} // namespace gr::hamnet70::app
