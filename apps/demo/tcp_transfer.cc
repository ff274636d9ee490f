// SPDX-License-Identifier: GPL-3.0-or-later
#include "demo/tcp_transfer.h"

#include "demo/child_process.h"
#include "io/net/socket_address.h"

#include <arpa/inet.h>
#include <array>

namespace gr::hamnet70::app {
namespace {

io::FileDescriptor socket_in(const NetworkNamespace& network)
{
    network.enter();
    return io::FileDescriptor(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
}

/// The count that a call moved, which is 0 if it would have blocked.
size_t moved(ssize_t result)
{
    if (result < 0 && errno != EAGAIN && errno != EINPROGRESS)
        io::throw_errno("the TCP transfer failed");
    return std::max<ssize_t>(result, 0);
}

} // namespace

Bytes transfer_by_tcp(ByteView data,
                      const NetworkNamespace& client_network,
                      const NetworkNamespace& server_network,
                      const char* address,
                      Direction direction)
{
    const sockaddr_in server{ .sin_family = AF_INET,
                              .sin_port = htons(7070),
                              .sin_addr = { inet_addr(address) } };
    const auto* name = reinterpret_cast<const sockaddr*>(&server);
    const io::FileDescriptor listener = socket_in(server_network);
    io::set_socket_option(listener, SOL_SOCKET, SO_REUSEADDR, 1);
    if (bind(listener.get(), name, sizeof server) != 0 || listen(listener.get(), 1) != 0)
        io::throw_errno("cannot listen for the TCP transfer");
    const io::FileDescriptor client = socket_in(client_network);
    moved(connect(client.get(), name, sizeof server));

    io::FileDescriptor accepted;
    const io::FileDescriptor& sender = direction == Direction::to_server ? client : accepted;
    const io::FileDescriptor& receiver = direction == Direction::to_server ? accepted : client;
    Bytes received;
    std::array<uint8_t, 65536> piece{};
    ByteView unsent = data;
    for (Time last_progress = Clock::now(); received.size() < data.size();
         pause_for(seconds(0.01))) {
        if (Clock::now() - last_progress > seconds(60))
            throw std::runtime_error("the TCP transfer has stalled");
        if (!accepted) {
            accepted = io::FileDescriptor(
                accept4(listener.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
            continue;
        }
        unsent =
            unsent.subspan(moved(send(sender.get(), unsent.data(), unsent.size(), MSG_NOSIGNAL)));
        if (const size_t count = moved(read(receiver.get(), piece.data(), piece.size()))) {
            append(received, ByteView(piece).first(count));
            last_progress = Clock::now();
        }
    }
    return received;
}

} // namespace gr::hamnet70::app
