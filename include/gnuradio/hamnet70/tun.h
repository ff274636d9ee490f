// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <string>
#include <vector>

namespace gr::hamnet70 {

struct tun_config {
    std::string name = "hamnet0";    //!< of the interface
    int mtu = 1500;                  //!< in bytes; IPv6 needs 1280 or more
    bool default_route = false;      //!< send all traffic to the digipeater, once connected
    bool dns = false;                //!< give the host's resolver the digipeater's DNS servers
    std::vector<std::string> routes; //!< more networks behind the digipeater, as "44.0.0.0/9"
    bool accept_routes = false;      //!< take the routes that the digipeater offers

    /// Throws std::invalid_argument, naming the parameter.
    HAMNET70_API void validate() const;
};

/// A network interface of the host, for a Station or a MAC. If it is deleted, the block makes it
/// again with its addresses and routes.
///
/// The flowgraph needs root or CAP_NET_ADMIN, or else an interface made beforehand: "sudo ip tuntap
/// add hamnet0 mode tun user $USER; sudo ip link set hamnet0 up". The block then logs the command
/// for each address or route that is missing.
///
/// - `in`: IP packets for the host, from `packet_out`.
/// - `out`: IP packets from the host, for `packet_in`, numbered under the key `sequence`. A
///   digipeater that asks for them also gets the host's routes, under `host_routes`.
/// - `interface`: from the port of that name. It sets addresses and routes, and acknowledges
///   packets: while 32 are unacknowledged, up to 512 more wait here, by destination.
class HAMNET70_API tun : public counting_block
{
public:
    using sptr = std::shared_ptr<tun>;

    /// Makes the interface. Throws std::runtime_error, with advice if privileges are missing.
    static sptr make(const tun_config& config);

    /// Takes all but the name and the MTU. Throws std::invalid_argument, and then the old stay.
    virtual void reconfigure(const tun_config& config) = 0;
};

} // namespace gr::hamnet70
