// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/udp_socket.h"

#include "io/net/socket_address.h"

#include <algorithm>
#include <cstring>
#include <netinet/ip.h>

namespace gr::hamnet70::io {
namespace {

using dmr::Endpoint;

/// Room for a call to thousands of repeaters, or for all of them logging in at once.
constexpr int buffer_bytes = 8 << 20;
/// Enough for a signed frame. Only logins have longer datagrams.
constexpr size_t max_batched_bytes = 80;

/// One datagram's storage.
template <size_t Size>
struct Slot {
    SocketAddress address;
    iovec vector;
    alignas(cmsghdr) std::array<uint8_t, CMSG_SPACE(sizeof(in6_pktinfo))> control;
    std::array<uint8_t, Size> data;

    msghdr header(socklen_t address_length, size_t data_length, size_t control_length)
    {
        vector = { data.data(), data_length };
        return { &address, address_length, &vector, 1, control.data(), control_length, 0 };
    }
};

Endpoint::Address local_address_of(msghdr& message)
{
    Endpoint::Address local{};
    const cmsghdr* control = CMSG_FIRSTHDR(&message);
    if (control != nullptr && control->cmsg_level == IPPROTO_IP && control->cmsg_type == IP_PKTINFO)
        std::memcpy(local.data(), CMSG_DATA(control) + offsetof(in_pktinfo, ipi_spec_dst),
                    sizeof(in_addr));
    else if (control != nullptr && control->cmsg_level == IPPROTO_IPV6 &&
             control->cmsg_type == IPV6_PKTINFO)
        std::memcpy(local.data(), CMSG_DATA(control) + offsetof(in6_pktinfo, ipi6_addr),
                    sizeof(in6_addr));
    return local;
}

/// Fills in the control message that picks the source address, and returns its length.
size_t choose_local_address(const Endpoint& to, std::span<uint8_t> storage)
{
    if (to.local == Endpoint::Address{})
        return 0;
    std::fill(storage.begin(), storage.end(), 0);
    auto* control = reinterpret_cast<cmsghdr*>(storage.data());
    if (to.is_ipv6) {
        *control = { CMSG_LEN(sizeof(in6_pktinfo)), IPPROTO_IPV6, IPV6_PKTINFO };
        std::memcpy(CMSG_DATA(control) + offsetof(in6_pktinfo, ipi6_addr), to.local.data(),
                    sizeof(in6_addr));
    } else {
        *control = { CMSG_LEN(sizeof(in_pktinfo)), IPPROTO_IP, IP_PKTINFO };
        std::memcpy(CMSG_DATA(control) + offsetof(in_pktinfo, ipi_spec_dst), to.local.data(),
                    sizeof(in_addr));
    }
    return CMSG_ALIGN(control->cmsg_len);
}

} // namespace

struct UdpSocket::Batches {
    std::array<Slot<2048>, 16> incoming;
    std::array<mmsghdr, 16> incoming_headers;
    std::array<Slot<max_batched_bytes>, 128> outgoing;
    std::array<mmsghdr, 128> outgoing_headers;
};

UdpSocket::UdpSocket(const Endpoint& address)
    : d_fd(socket(
          address.is_ipv6 ? AF_INET6 : AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)),
      d_batches(std::make_unique<Batches>())
{
    if (!d_fd)
        throw_errno("cannot listen on " + address.to_string());
    const int on_all_addresses = address.address == Endpoint::Address{} ? 1 : 0;
    if (address.is_ipv6) {
        set_socket_option(d_fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
        set_socket_option(d_fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_DSCP_EF);
        set_socket_option(d_fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, on_all_addresses);
    } else {
        set_socket_option(d_fd, IPPROTO_IP, IP_TOS, IPTOS_DSCP_EF);
        set_socket_option(d_fd, IPPROTO_IP, IP_PKTINFO, on_all_addresses);
        // Datagrams that are never fragmented need no IP id, which is costly to draw.
        set_socket_option(d_fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DO);
    }
    // Without CAP_NET_ADMIN the system's limits on buffers apply.
    if (!set_socket_option(d_fd, SOL_SOCKET, SO_RCVBUFFORCE, buffer_bytes))
        set_socket_option(d_fd, SOL_SOCKET, SO_RCVBUF, buffer_bytes);
    if (!set_socket_option(d_fd, SOL_SOCKET, SO_SNDBUFFORCE, buffer_bytes))
        set_socket_option(d_fd, SOL_SOCKET, SO_SNDBUF, buffer_bytes);

    SocketAddress bound{};
    socklen_t length = to_socket_address(address, bound);
    if (bind(fd(), &bound.any, length) != 0 || getsockname(fd(), &bound.any, &length) != 0)
        throw_errno("cannot listen on " + address.to_string());
    d_address = to_endpoint(bound);
}

UdpSocket::UdpSocket(UdpSocket&&) noexcept = default;
UdpSocket::~UdpSocket() = default;

void UdpSocket::connect(const Endpoint& peer)
{
    SocketAddress address{};
    const socklen_t length = to_socket_address(peer, address);
    if (::connect(fd(), &address.any, length) != 0)
        throw_errno("cannot reach " + peer.to_string());
}

void UdpSocket::receive(const Handler& handler)
{
    auto& slots = d_batches->incoming;
    auto& headers = d_batches->incoming_headers;
    for (size_t i = 0; i < slots.size(); i++)
        headers[i].msg_hdr =
            slots[i].header(sizeof(SocketAddress), slots[i].data.size(), slots[i].control.size());
    const int count = recvmmsg(fd(), headers.data(), headers.size(), 0, nullptr);
    for (int i = 0; i < count; i++) {
        Endpoint from = to_endpoint(slots[i].address);
        from.local = local_address_of(headers[i].msg_hdr);
        handler(from, { slots[i].data.data(), headers[i].msg_len });
    }
}

void UdpSocket::send(const Endpoint& to, ByteView datagram)
{
    if (datagram.size() > max_batched_bytes) {
        flush();
        SocketAddress address{};
        const socklen_t length = to_socket_address(to, address);
        if (sendto(fd(), datagram.data(), datagram.size(), 0, &address.any, length) < 0)
            d_send_failures++;
        return;
    }
    auto& slot = d_batches->outgoing[d_queued];
    std::copy(datagram.begin(), datagram.end(), slot.data.begin());
    d_batches->outgoing_headers[d_queued].msg_hdr =
        slot.header(to_socket_address(to, slot.address), datagram.size(),
                    choose_local_address(to, slot.control));
    if (++d_queued == d_batches->outgoing.size())
        flush();
}

void UdpSocket::flush()
{
    for (size_t done = 0; done < d_queued;) {
        const int sent = sendmmsg(fd(), &d_batches->outgoing_headers[done], d_queued - done, 0);
        // One repeater without a route must not hold up those behind it.
        d_send_failures += sent > 0 ? 0 : 1;
        done += std::max(sent, 1);
    }
    d_queued = 0;
}

} // namespace gr::hamnet70::io
