// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/replay_guard.h"
#include "mesh/endpoint/responder.h"

namespace gr::hamnet70::mesh {

/// What becomes of a packet once it is opened: replay detection, what it teaches of its sender,
/// the answer, and at most one delivery.
class Inbox
{
public:
    struct Parts {
        Keyring& keyring;
        Routes& routes;
        Contacts& contacts;
        ReplayGuard& guard;
        Outbox& outbox;
        Responder& responder;
        Counters& counters;
    };

    explicit Inbox(const Parts& parts) : d_node(parts) {}

    /// Gives the reason if the packet is not accepted as new.
    std::optional<Reason> accept(const Arrival& arrival);

    std::vector<Delivery> take_deliveries() { return std::exchange(d_deliveries, {}); }

private:
    void refuse_counter(const Arrival& arrival);
    bool take_challenge(const Arrival& arrival);
    bool learn_sender(const Arrival& arrival);
    /// True if the packet is the node's own business, and none of the application's.
    bool handle_command(const Arrival& arrival);
    Delivery to_delivery(const Arrival& arrival) const;

    Parts d_node;
    std::vector<Delivery> d_deliveries;
};

} // namespace gr::hamnet70::mesh
