// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/parameters.h"

namespace gr::hamnet70::link {

/// How the host's network interface should be set up.
struct Interface {
    std::vector<IpPrefix> addresses;
    std::vector<IpPrefix> routes;    ///< beyond the addresses' own networks
    std::vector<IpAddress> gateways; ///< on offer: the host decides whether to use them
    std::vector<IpAddress> dns;      ///< likewise
    bool cut_off = false;            ///< a client without a connection: route nothing to it

    bool operator==(const Interface&) const = default;
};

/// A client's setup. It leaves out what could divert the host's other traffic: addresses that
/// no station can have, and networks too wide to be a digipeater's.
Interface client_interface(const Parameters& parameters);

} // namespace gr::hamnet70::link
