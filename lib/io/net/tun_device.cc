// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/net/tun_device.h"

#include "common/require.h"
#include "common/text.h"
#include "link/ip/ip_packet.h"

#include <algorithm>
#include <cstring>
#include <fcntl.h>
#include <fmt/core.h>
#include <ifaddrs.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <netinet/in.h>
#include <sys/ioctl.h>

namespace gr::hamnet70::io {
namespace {

/// Packets wait in the MAC's fair queue. The kernel's drops blindly, so it must hold a flood for
/// as long as our thread may be kept from reading.
constexpr unsigned kernel_queue_packets = 2048;
constexpr size_t largest_ip_packet = 65535;

[[noreturn]] void fail(const std::string& name, int error)
{
    std::string advice;
    if (error == EPERM)
        advice = fmt::format(
            "; it takes CAP_NET_ADMIN: run as root, grant it with 'sudo setcap cap_net_admin+ep "
            "PROGRAM' or AmbientCapabilities=CAP_NET_ADMIN, or make the interface beforehand: "
            "'sudo ip tuntap add {0} mode tun user $USER; sudo ip link set {0} up'",
            name);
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

template <typename Item>
bool contains(const std::vector<Item>& items, const Item& item)
{
    return std::find(items.begin(), items.end(), item) != items.end();
}

/// An address to ask the kernel about. For a default route it is one from the documentation's.
link::IpAddress address_within(const link::IpPrefix& network)
{
    if (network.length > 0)
        return network.network().address;
    return *link::IpAddress::parse(network.address.family() == link::IpFamily::v4 ? "192.0.2.1"
                                                                                  : "2001:db8::1");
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
    : d_name(name),
      d_control(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)),
      d_buffer(largest_ip_packet)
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
    d_given_addresses = present_addresses();
    const int error = d_netlink.bring_up(d_index, mtu, kernel_queue_packets);
    if (error == EPERM && state() == State::down)
        throw std::runtime_error(
            fmt::format("the interface {0} is down; run 'sudo ip link set {0} up'", name));
    if (error != 0 && error != EPERM)
        fail(name, error);
}

TunDevice::~TunDevice() { configure({}); }

void TunDevice::remove_all_but(const Setup& setup)
{
    for (const link::IpPrefix& route : d_setup.routes)
        if (!contains(setup.routes, route))
            d_netlink.set_route(d_index, route, false);
    for (const link::IpPrefix& route : d_setup.optional_routes)
        if (!contains(setup.optional_routes, route))
            d_netlink.set_route(d_index, route, false);
    for (const link::IpPrefix& address : d_setup.addresses)
        if (!contains(setup.addresses, address) && !contains(d_given_addresses, address.address))
            d_netlink.set_address(d_index, address, false);
}

std::vector<std::string> TunDevice::configure(const Setup& setup)
{
    remove_all_but(setup);
    d_setup = setup;

    std::vector<std::string> problems;
    const auto note = [&](int error, const char* what, const link::IpPrefix& prefix) {
        if (error != 0 && !contains(problems, explain(error, what, prefix)))
            problems.push_back(explain(error, what, prefix));
    };
    for (const link::IpPrefix& address : setup.addresses)
        if (const int error = d_netlink.set_address(d_index, address, true);
            error != EPERM || !contains(present_addresses(), address.address))
            note(error, "address", address);
    for (const link::IpPrefix& route : setup.routes)
        if (const int error = d_netlink.set_route(d_index, route, true);
            error != EPERM || !d_netlink.routes_through(d_index, address_within(route)))
            note(error, "route", route);
    for (const link::IpPrefix& route : setup.optional_routes)
        d_netlink.set_route(d_index, route, true);

    const auto known = std::exchange(d_problems, problems);
    std::erase_if(problems, [&](const std::string& problem) { return contains(known, problem); });
    return problems;
}

std::vector<link::IpAddress> TunDevice::present_addresses() const
{
    ifaddrs* first = nullptr;
    if (::getifaddrs(&first) != 0)
        return {};
    const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> list(first, ::freeifaddrs);
    std::vector<link::IpAddress> addresses;
    const auto add = [&](const auto& raw) {
        addresses.push_back(
            link::IpAddress::from_bytes({ reinterpret_cast<const uint8_t*>(&raw), sizeof(raw) }));
    };
    for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
        if (entry->ifa_name != d_name || entry->ifa_addr == nullptr)
            continue;
        if (entry->ifa_addr->sa_family == AF_INET)
            add(reinterpret_cast<const sockaddr_in*>(entry->ifa_addr)->sin_addr);
        if (entry->ifa_addr->sa_family == AF_INET6)
            add(reinterpret_cast<const sockaddr_in6*>(entry->ifa_addr)->sin6_addr);
    }
    return addresses;
}

std::string TunDevice::explain(int error, const char* what, const link::IpPrefix& prefix) const
{
    if (prefix.address.family() == link::IpFamily::v6 && mtu() < link::min_ipv6_mtu)
        return fmt::format("an MTU of {} is too small for IPv6, so only IPv4 works; set tun.mtu to "
                           "{} or more",
                           mtu(), link::min_ipv6_mtu);
    if (error == EPERM)
        return fmt::format("the {0} {1} is missing; run 'sudo ip {0} add {1} dev {2}'", what,
                           prefix.to_string(), d_name);
    return fmt::format("cannot add the {} {}: {}", what, prefix.to_string(), std::strerror(error));
}

unsigned TunDevice::mtu() const
{
    ifreq request{};
    d_name.copy(request.ifr_name, IFNAMSIZ - 1);
    const bool known = ::ioctl(d_control.get(), SIOCGIFMTU, &request) == 0;
    return known ? static_cast<unsigned>(request.ifr_mtu) : largest_ip_packet;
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
