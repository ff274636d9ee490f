// SPDX-License-Identifier: GPL-3.0-or-later
#include "demo/tcp_transfer.h"

#include "demo/child_process.h"

#include <arpa/inet.h>
#include <array>
#include <sys/socket.h>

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
                      const NetworkNamespace& from,
                      const NetworkNamespace& to,
                      const char* address)
{
    const sockaddr_in server{ .sin_family = AF_INET,
                              .sin_port = htons(7070),
                              .sin_addr = { inet_addr(address) } };
    const auto* name = reinterpret_cast<const sockaddr*>(&server);
    const io::FileDescriptor listener = socket_in(to);
    if (bind(listener.get(), name, sizeof server) != 0 || listen(listener.get(), 1) != 0)
        io::throw_errno("cannot listen for the TCP transfer");
    const io::FileDescriptor sender = socket_in(from);
    moved(connect(sender.get(), name, sizeof server));

    io::FileDescriptor receiver;
    Bytes received;
    std::array<uint8_t, 65536> piece{};
    ByteView unsent = data;
    for (Time last_progress = Clock::now(); received.size() < data.size();
         pause_for(seconds(0.01))) {
        if (Clock::now() - last_progress > seconds(60))
            throw std::runtime_error("the TCP transfer has stalled");
        unsent =
            unsent.subspan(moved(send(sender.get(), unsent.data(), unsent.size(), MSG_NOSIGNAL)));
        if (!receiver) {
            receiver = io::FileDescriptor(
                accept4(listener.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
        } else if (const size_t count = moved(read(receiver.get(), piece.data(), piece.size()))) {
            append(received, ByteView(piece).first(count));
            last_progress = Clock::now();
        }
    }
    return received;
}

} // namespace gr::hamnet70::app
