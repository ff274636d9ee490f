// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/counters.h"
#include "link/ip/router.h"

namespace gr::hamnet70::link {

/// Decides where the packets that pass through a digipeater go.
class Forwarder
{
public:
    struct Delivery {
        std::optional<Address> client; ///< none for the digipeater's host
        Bytes packet;
    };
    using Deliveries = std::vector<Delivery>;

    Forwarder(const DigipeaterConfig& config, Router& router) : d_config(config), d_router(router)
    {
    }

    // Each packet has a whole IP header. A drop goes to the counters that are given.
    Deliveries from_host(Bytes packet, Counters& counters, Time now);
    Deliveries from_client(Address client, Bytes packet, Counters& counters, Time now);
    /// An ICMP error of our own.
    Delivery back_to_sender(Bytes icmp_error) const;

private:
    std::optional<Address> connected_owner(const IpAddress& address) const;
    Deliveries
    copies(const Bytes& packet, std::optional<Address> from, Counters& counters, Time now);

    const DigipeaterConfig& d_config;
    Router& d_router;
};

} // namespace gr::hamnet70::link
