// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"
#include "io/net/netlink.h"

namespace gr::hamnet70::io {

/// Throws std::invalid_argument, naming the parameter, unless Linux takes this interface name.
void require_interface_name(std::string_view parameter, const std::string& name);

/// A TUN interface that is up, with the addresses and routes that it was last given.
/// It goes when this object does, unless it was made beforehand. One that was made for this user
/// needs no privileges, but must then be given its addresses and routes beforehand too.
class TunDevice
{
public:
    struct Setup {
        std::vector<link::IpPrefix> addresses;
        std::vector<link::IpPrefix> routes;
        /// The link works without these, so their lack is not reported.
        std::vector<link::IpPrefix> optional_routes;
    };

    enum class State : uint8_t { up, down, gone };

    /// Throws std::runtime_error, with advice if privileges are missing.
    TunDevice(const std::string& name, unsigned mtu);
    ~TunDevice();

    /// Adds all of it, and removes what an earlier call added besides. Returns what went wrong,
    /// unless it did so the last time too.
    std::vector<std::string> configure(const Setup& setup);

    /// Readable when a packet waits.
    int descriptor() const { return d_device.get(); }
    /// Neither blocks.
    std::optional<Bytes> read();
    bool write(ByteView packet);

    State state() const;
    unsigned index() const { return d_index; }

private:
    void remove_all_but(const Setup& setup);
    std::vector<link::IpAddress> present_addresses() const;
    unsigned mtu() const;
    /// Why an address or a route could not be added.
    std::string explain(int error, const char* what, const link::IpPrefix& prefix) const;

    const std::string d_name;
    FileDescriptor d_device;
    FileDescriptor d_control;
    Netlink d_netlink;
    unsigned d_index = 0;
    Setup d_setup;
    std::vector<link::IpAddress> d_given_addresses; ///< it had them before, and keeps them
    std::vector<std::string> d_problems;
    Bytes d_buffer;
};

} // namespace gr::hamnet70::io
