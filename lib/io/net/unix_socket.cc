// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/unix_socket.h"

#include "common/require.h"
#include "common/text.h"

#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

namespace gr::hamnet70::io {
namespace {

/// Calls bind() or connect().
bool with_path(int (*call)(int, const sockaddr*, socklen_t), int socket, const std::string& path)
{
    sockaddr_un address{ .sun_family = AF_UNIX };
    require(
        !path.empty() && path.size() < sizeof address.sun_path,
        fmt::format("the socket path must have 1 to {} characters", sizeof address.sun_path - 1));
    path.copy(address.sun_path, path.size());
    return call(socket, reinterpret_cast<const sockaddr*>(&address),
                static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size())) == 0;
}

FileDescriptor open_unix_socket(int type)
{
    FileDescriptor socket(::socket(AF_UNIX, type | SOCK_CLOEXEC, 0));
    if (!socket)
        throw_errno("cannot open a socket");
    return socket;
}

void remove_abandoned_socket(const std::string& path, int type)
{
    struct stat status = {};
    if (::lstat(path.c_str(), &status) != 0)
        return;
    if (!S_ISSOCK(status.st_mode))
        throw std::runtime_error(fmt::format("{} exists and is not a socket", printable(path)));
    if (connect_unix(path, type | SOCK_NONBLOCK, 0) || errno != ECONNREFUSED)
        throw std::runtime_error(fmt::format("{} is in use by another program", printable(path)));
    ::unlink(path.c_str());
}

} // namespace

FileDescriptor connect_unix(const std::string& path, int type, time_t patience_s)
{
    FileDescriptor socket = open_unix_socket(type);
    const timeval limit{ .tv_sec = patience_s };
    for (const int option : { SO_SNDTIMEO, SO_RCVTIMEO })
        ::setsockopt(socket.get(), SOL_SOCKET, option, &limit, sizeof(limit));
    return with_path(::connect, socket.get(), path) ? std::move(socket) : FileDescriptor();
}

UnixListener::UnixListener(std::string path, int type, Access access)
    : d_path(std::move(path)), d_socket(open_unix_socket(type | SOCK_NONBLOCK))
{
    remove_abandoned_socket(d_path, type);
    // The file takes the socket's mode as it is made, so there is no moment when others could open
    // it.
    if ((access == Access::owner_only && ::fchmod(descriptor(), 0600) != 0) ||
        !with_path(::bind, descriptor(), d_path) || ::listen(descriptor(), SOMAXCONN) != 0)
        throw_errno("cannot listen on " + printable(d_path));
}

UnixListener::~UnixListener() { ::unlink(d_path.c_str()); }

} // namespace gr::hamnet70::io
