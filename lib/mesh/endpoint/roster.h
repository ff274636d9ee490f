// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/contacts.h"
#include "mesh/forwarding/neighbourhood.h"

namespace gr::hamnet70::mesh {

struct HeardStation {
    /// A whole key, or the router hint of a neighbour that has sent us nothing of its own.
    Bytes key{};
    Contact contact{};
    /// Its callsign is pinned to it.
    bool pinned = false;
    /// Its callsign is pinned to another key, or claimed by one too.
    bool rival = false;
};

/// Contacts and neighbours in one list, the latest first.
std::vector<HeardStation> who_was_heard(const Contacts& contacts,
                                        const Neighbourhood& neighbourhood);

} // namespace gr::hamnet70::mesh
