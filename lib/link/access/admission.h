// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/member.h"
#include "link/ip/router.h"

#include <random>

namespace gr::hamnet70::link {

/// Takes stations from their Connection Request to a connection, or to a Connection Reset.
///
/// Until a station has acknowledged its parameters it holds nothing: it gives way to a newer one
/// when there is no room, and whoever had its addresses before still has them.
class Admission
{
public:
    struct Call {
        Outgoing parameters;
        Duration reply_wait; ///< from the end of our burst to the start of the answer
    };

    Admission(const Config& config, Router& router, Counters& counters);

    /// False if the station is refused, for which it gets a reset. `members` are those connected.
    bool request(const Request& request, size_t members, Time now);
    /// From now on all are refused.
    void close();
    void note_beacon(Time now);

    bool is_pending(Address client) const { return find(client) != d_handshakes.end(); }
    std::optional<PendingCall> next() const;
    Call call(Address client);
    void unanswered(Address client, Time now);
    /// A frame to us from a pending station. If it acknowledges the parameters, the station is
    /// connected, and the frame is the first for its connection.
    std::optional<Member> answer(const Frame& frame, Time now);

    /// Tells a station that it has no connection here.
    void reset(Address client, phy::Modcod heard_in);
    bool has_resets() const { return !d_resets.empty(); }
    std::vector<Outgoing> take_resets() { return std::exchange(d_resets, {}); }

    std::vector<PeerStatus> status(Time now) const;

private:
    struct Handshake {
        Lease lease;
        Offer offer;
        phy::Modcod modcod;
        Turnaround turnaround;
        Time requested;
        Time due;
        unsigned calls = 0;
    };
    using Handshakes = std::vector<Handshake>;

    Handshakes::const_iterator find(Address client) const;
    Handshake& at(Address client) { return d_handshakes[find(client) - d_handshakes.cbegin()]; }
    std::optional<Lease> make_room(Address client, size_t members);
    phy::Modcod modcod_for(phy::Modcod heard_in) const;
    void give_up(Address client);
    std::unique_ptr<Connection>
    connection_for(const Handshake& handshake, const Frame& frame, Time now);

    const Config& d_config;
    Router& d_router;
    Counters& d_counters;
    std::mt19937 d_random;
    uint8_t d_next_id;
    Handshakes d_handshakes; ///< the oldest first
    std::vector<Outgoing> d_resets;
    bool d_closed = false;
};

} // namespace gr::hamnet70::link
