// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/tun_device.h"

#include "common/require.h"
#include "common/text.h"

#include <algorithm>
#include <cstring>
#include <fcntl.h>
#include <fmt/core.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <sys/ioctl.h>

namespace gr::hamnet70::io {
namespace {

/// Packets wait in the MAC's fair queue. The kernel's only has to take a TCP window at once.
constexpr unsigned kernel_queue_packets = 128;
constexpr size_t largest_ip_packet = 65535;

[[noreturn]] void fail(const std::string& name, int error)
{
    std::string advice;
    if (error == EPERM)
        advice = "; it takes CAP_NET_ADMIN: run as root, or grant it with 'sudo setcap "
                 "cap_net_admin+ep PROGRAM' "
                 "or, under systemd, AmbientCapabilities=CAP_NET_ADMIN";
    else if (error == EACCES)
        advice = "; run as root, or allow /dev/net/tun with 'sudo chmod 0666 /dev/net/tun' and "
                 "grant CAP_NET_ADMIN with 'sudo setcap cap_net_admin+ep PROGRAM'";
    else if (error == ENOENT || error == ENODEV)
        advice = "; /dev/net/tun is missing: run 'sudo modprobe tun', or pass the device into the "
                 "container";
    else if (error == EBUSY || error == EINVAL)
        advice = "; the name is in use, perhaps by another station";
    throw std::runtime_error(
        fmt::format("cannot make the interface {}: {}{}", name, std::strerror(error), advice));
}

bool contains(const std::vector<link::IpPrefix>& prefixes, const link::IpPrefix& prefix)
{
    return std::find(prefixes.begin(), prefixes.end(), prefix) != prefixes.end();
}

} // namespace

void require_interface_name(std::string_view parameter, const std::string& name)
{
    const auto is_plain = [](char c) {
        return c > ' ' && c <= '~' && c != '/' && c != ':' && c != '%';
    };
    require(!name.empty() && name.size() < IFNAMSIZ && name[0] != '.' && name[0] != '-' &&
                std::all_of(name.begin(), name.end(), is_plain),
            fmt::format("{}: '{}' is not an interface name of up to 15 characters, such as hamnet0",
                        parameter, printable(name)));
}

TunDevice::TunDevice(const std::string& name, unsigned mtu)
    : d_control(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)), d_buffer(largest_ip_packet)
{
    d_device = FileDescriptor(::open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC));
    ifreq request{};
    request.ifr_flags = IFF_TUN | IFF_NO_PI;
    name.copy(request.ifr_name, IFNAMSIZ - 1);
    if (!d_device || ::ioctl(d_device.get(), TUNSETIFF, &request) < 0 ||
        ::ioctl(d_control.get(), SIOCGIFINDEX, &request) < 0)
        fail(name, errno);
    d_index = static_cast<unsigned>(request.ifr_ifindex);
    d_netlink.forgo_link_local_address(d_index); // fails harmlessly on a host without IPv6
    if (const int error = d_netlink.bring_up(d_index, mtu, kernel_queue_packets))
        fail(name, error);
}

TunDevice::~TunDevice() { configure({}); }

std::vector<std::string> TunDevice::configure(const Setup& setup)
{
    for (const link::IpPrefix& route : d_setup.routes)
        if (!contains(setup.routes, route))
            d_netlink.set_route(d_index, route, false);
    for (const link::IpPrefix& address : d_setup.addresses)
        if (!contains(setup.addresses, address))
            d_netlink.set_address(d_index, address, false);
    d_setup = setup;

    std::vector<std::string> problems;
    const auto note = [&](int error, const char* what, const link::IpPrefix& prefix) {
        if (error != 0)
            problems.push_back(fmt::format("cannot add the {} {}: {}", what, prefix.to_string(),
                                           std::strerror(error)));
    };
    for (const link::IpPrefix& address : setup.addresses)
        note(d_netlink.set_address(d_index, address, true), "address", address);
    for (const link::IpPrefix& route : setup.routes)
        note(d_netlink.set_route(d_index, route, true), "route", route);
    return problems;
}

std::optional<Bytes> TunDevice::read()
{
    const ssize_t size = ::read(d_device.get(), d_buffer.data(), d_buffer.size());
    if (size <= 0)
        return std::nullopt;
    return Bytes(d_buffer.begin(), d_buffer.begin() + size);
}

bool TunDevice::write(ByteView packet)
{
    return ::write(d_device.get(), packet.data(), packet.size()) > 0;
}

TunDevice::State TunDevice::state() const
{
    ifreq request{};
    if (::ioctl(d_device.get(), TUNGETIFF, &request) < 0)
        return State::gone;
    const bool up =
        ::ioctl(d_control.get(), SIOCGIFFLAGS, &request) == 0 && (request.ifr_flags & IFF_UP) != 0;
    return up ? State::up : State::down;
}

} // namespace gr::hamnet70::io
