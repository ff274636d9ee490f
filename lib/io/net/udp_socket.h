// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "dmr/wire/endpoint.h"
#include "io/file/file_descriptor.h"

#include <functional>
#include <memory>

namespace gr::hamnet70::io {

/// A UDP socket that never blocks and moves datagrams in batches. It marks them DSCP EF, and
/// answers from the address that was written to, which matters on a host with several.
class UdpSocket
{
public:
    using Handler = std::function<void(const dmr::Endpoint&, ByteView)>;

    /// Throws std::system_error.
    explicit UdpSocket(const dmr::Endpoint& address);
    UdpSocket(UdpSocket&&) noexcept;
    ~UdpSocket();

    int fd() const { return d_fd.get(); }
    /// With the port that the system chose, if it was asked for port 0.
    const dmr::Endpoint& address() const { return d_address; }

    /// From now on it hears only this peer. Throws std::system_error if there is no route.
    void connect(const dmr::Endpoint& peer);

    /// Hands over one batch of what has arrived.
    void receive(const Handler& handler);

    /// The datagram leaves with the next flush(), or when a batch is full.
    void send(const dmr::Endpoint& to, ByteView datagram);
    void flush();

    /// Datagrams that the system would not take.
    uint64_t send_failures() const { return d_send_failures; }

private:
    struct Batches;

    FileDescriptor d_fd;
    dmr::Endpoint d_address;
    std::unique_ptr<Batches> d_batches;
    size_t d_queued = 0;
    uint64_t d_send_failures = 0;
};

} // namespace gr::hamnet70::io
