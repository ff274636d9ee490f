// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/counters.h"
#include "link/common/warnings.h"
#include "link/ip/ip_packet.h"
#include "link/ip/router.h"
#include "link/ip/shared_rate.h"

namespace gr::hamnet70::link {

/// Decides where the packets that pass through a digipeater go.
class Forwarder
{
public:
    struct Delivery {
        Address station; ///< a connected client, or Router::host
        Bytes packet;
    };
    using Deliveries = std::vector<Delivery>;

    Forwarder(const DigipeaterConfig& config, Router& router);

    /// The packet has a whole IP header. A drop goes to the counters that are given.
    Deliveries forward(Address sender, Bytes packet, Counters& counters, Time now);
    /// An ICMP error of our own.
    Delivery back_to_sender(Bytes icmp_error) const;

    Warnings& warnings() { return d_warnings; }

private:
    struct Arrival {
        Address sender;
        IpHeader header;
        Bytes packet;
        Counters& counters;
        Time time;
    };

    bool has_rightful_source(const Arrival& arrival);
    Deliveries copies(Arrival& arrival);
    Deliveries refuse(const Arrival& arrival, const Router::Way& way);
    std::string why_no_route(const Arrival& arrival, const Router::Way& way) const;

    const DigipeaterConfig& d_config;
    Router& d_router;
    SharedRate d_multicast;
    SharedRate d_errors;
    Warnings d_warnings;
};

} // namespace gr::hamnet70::link
