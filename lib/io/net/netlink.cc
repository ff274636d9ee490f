// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/netlink.h"

#include "io/file/file_descriptor.h"

#include <libmnl/libmnl.h>
#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <net/if.h>

namespace gr::hamnet70::io {
namespace {

constexpr size_t longest_request_bytes = 256;

template <typename Header>
Header& add_header(nlmsghdr* request)
{
    return *static_cast<Header*>(mnl_nlmsg_put_extra_header(request, sizeof(Header)));
}

void add_address(nlmsghdr* request, uint16_t attribute, const link::IpAddress& address)
{
    mnl_attr_put(request, attribute, address.bytes().size(), address.bytes().data());
}

bool is_ipv4(const link::IpPrefix& prefix) { return prefix.address.family() == link::IpFamily::v4; }

NetlinkSocket open_socket(unsigned groups)
{
    NetlinkSocket socket(mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC), mnl_socket_close);
    if (!socket || mnl_socket_bind(socket.get(), groups, MNL_SOCKET_AUTOPID) < 0)
        throw_errno("cannot open a netlink socket");
    return socket;
}

} // namespace

NetworkWatch::NetworkWatch(Subject subject)
    : d_socket(open_socket(subject == Subject::routes ? RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE
                                                      : RTMGRP_LINK))
{
}

int NetworkWatch::descriptor() const { return mnl_socket_get_fd(d_socket.get()); }

bool NetworkWatch::take_news()
{
    bool news = false;
    while (::recv(descriptor(), nullptr, 0, MSG_DONTWAIT | MSG_TRUNC) > 0 || errno == ENOBUFS)
        news = true;
    return news;
}

Netlink::Netlink() : d_socket(open_socket(0)) {}

int Netlink::bring_up(unsigned interface, unsigned mtu, unsigned queue_packets)
{
    nlmsghdr* request = begin(RTM_NEWLINK, 0);
    auto& header = add_header<ifinfomsg>(request);
    header.ifi_index = static_cast<int>(interface);
    header.ifi_flags = header.ifi_change = IFF_UP;
    mnl_attr_put_u32(request, IFLA_MTU, mtu);
    mnl_attr_put_u32(request, IFLA_TXQLEN, queue_packets);
    return submit(request);
}

int Netlink::forgo_link_local_address(unsigned interface)
{
    nlmsghdr* request = begin(RTM_NEWLINK, 0);
    add_header<ifinfomsg>(request).ifi_index = static_cast<int>(interface);
    nlattr* families = mnl_attr_nest_start(request, IFLA_AF_SPEC);
    nlattr* ipv6 = mnl_attr_nest_start(request, AF_INET6);
    mnl_attr_put_u8(request, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
    mnl_attr_nest_end(request, ipv6);
    mnl_attr_nest_end(request, families);
    return submit(request);
}

int Netlink::set_address(unsigned interface, const link::IpPrefix& address, bool present)
{
    nlmsghdr* request =
        present ? begin(RTM_NEWADDR, NLM_F_CREATE | NLM_F_REPLACE) : begin(RTM_DELADDR, 0);
    auto& header = add_header<ifaddrmsg>(request);
    header.ifa_family = is_ipv4(address) ? AF_INET : AF_INET6;
    header.ifa_prefixlen = static_cast<uint8_t>(address.length);
    header.ifa_flags = is_ipv4(address) ? 0 : IFA_F_NODAD;
    header.ifa_index = interface;
    add_address(request, IFA_LOCAL, address.address);
    add_address(request, IFA_ADDRESS, address.address);
    return submit(request);
}

int Netlink::set_route(unsigned interface, const link::IpPrefix& network, bool present)
{
    nlmsghdr* request = present ? begin(RTM_NEWROUTE, NLM_F_CREATE) : begin(RTM_DELROUTE, 0);
    auto& header = add_header<rtmsg>(request);
    header.rtm_family = is_ipv4(network) ? AF_INET : AF_INET6;
    header.rtm_dst_len = static_cast<uint8_t>(network.length);
    header.rtm_table = RT_TABLE_MAIN;
    header.rtm_protocol = RTPROT_STATIC;
    header.rtm_scope = is_ipv4(network) ? RT_SCOPE_LINK : RT_SCOPE_UNIVERSE;
    header.rtm_type = RTN_UNICAST;
    add_address(request, RTA_DST, network.network().address);
    mnl_attr_put_u32(request, RTA_OIF, interface);
    mnl_attr_put_u32(request, RTA_PRIORITY, is_ipv4(network) ? 0 : 1); // IPv6 reads 0 as 1024
    const int error = submit(request);
    return error == EEXIST ? 0 : error;
}

bool Netlink::routes_through(unsigned interface, const link::IpAddress& address)
{
    nlmsghdr* request = begin(RTM_GETROUTE, 0);
    request->nlmsg_flags = NLM_F_REQUEST; // one answer: the route or an error
    auto& header = add_header<rtmsg>(request);
    header.rtm_family = address.family() == link::IpFamily::v4 ? AF_INET : AF_INET6;
    header.rtm_dst_len = static_cast<uint8_t>(address.bits());
    add_address(request, RTA_DST, address);
    if (submit(request) != 0)
        return false;
    unsigned found = 0;
    const auto note_interface = [](const nlattr* attribute, void* result) {
        if (mnl_attr_get_type(attribute) == RTA_OIF)
            *static_cast<unsigned*>(result) = mnl_attr_get_u32(attribute);
        return MNL_CB_OK;
    };
    mnl_attr_parse(reinterpret_cast<const nlmsghdr*>(d_buffer.data()), sizeof(rtmsg),
                   note_interface, &found);
    return found == interface;
}

int Netlink::list_routes(const std::function<void(const nlmsghdr&)>& visit)
{
    nlmsghdr* request = begin(RTM_GETROUTE, 0);
    request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
    add_header<rtmsg>(request);
    if (mnl_socket_sendto(d_socket.get(), request, request->nlmsg_len) < 0)
        return errno;
    // A list that a change has disturbed is read to its end too: that change brings another.
    for (;;) {
        auto left =
            static_cast<int>(mnl_socket_recvfrom(d_socket.get(), d_buffer.data(), d_buffer.size()));
        if (left < 0 && errno != EINTR)
            return errno;
        for (const auto* message = reinterpret_cast<const nlmsghdr*>(d_buffer.data());
             mnl_nlmsg_ok(message, left); message = mnl_nlmsg_next(message, &left)) {
            if (message->nlmsg_type == NLMSG_DONE)
                return 0;
            if (message->nlmsg_type == NLMSG_ERROR)
                return -static_cast<const nlmsgerr*>(mnl_nlmsg_get_payload(message))->error;
            visit(*message);
        }
    }
}

nlmsghdr* Netlink::begin(uint16_t type, uint16_t flags)
{
    std::fill_n(d_buffer.begin(), longest_request_bytes, 0);
    nlmsghdr* request = mnl_nlmsg_put_header(d_buffer.data());
    request->nlmsg_type = type;
    request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
    request->nlmsg_seq = ++d_sequence;
    return request;
}

int Netlink::submit(nlmsghdr* request)
{
    if (mnl_socket_sendto(d_socket.get(), request, request->nlmsg_len) < 0)
        return errno;
    const ssize_t size = mnl_socket_recvfrom(d_socket.get(), d_buffer.data(), d_buffer.size());
    if (size < 0 || mnl_cb_run(d_buffer.data(), static_cast<size_t>(size), d_sequence,
                               mnl_socket_get_portid(d_socket.get()), nullptr, nullptr) < 0)
        return errno;
    return 0;
}

} // namespace gr::hamnet70::io
