// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/member.h"
#include "link/common/warnings.h"
#include "link/ip/router.h"
#include "link/keys/challenge.h"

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

    Admission(const Config& config, Router& router, Counters& counters, Warnings& warnings);

    /// False if the station is refused, for which it gets a reset. `members` are the others that
    /// are connected.
    bool request(const Request& request, size_t members, Time now);
    /// Resets the stations that are under way, which then ask again.
    void give_up_all();
    /// From now on all are refused.
    void close();
    void note_beacon(Time now);

    bool is_pending(Address client) const { return find(client) != d_handshakes.end(); }
    std::optional<PendingCall> next() const;
    Call call(Address client);
    void unanswered(Address client, Time now);
    /// A frame to us from a pending station. If it acknowledges the parameters, and proves its key
    /// where it has one, the station is a member, which the caller attaches to the router.
    std::optional<Member> answer(const Frame& frame, Time now);

    void give_up(Address client);

    /// Tells a station that it has no connection here.
    void reset(Address client, phy::Modcod heard_in);
    /// Tells a member that its connection has ended.
    void reset(Member& member);
    /// A frame that needs no answer, to open the next burst. It replaces one for the same station.
    void queue_notice(const Outgoing& notice);
    std::vector<Outgoing> take_notices();

    /// The callsign to which a temporary short address was given.
    std::optional<Address> holder_of(Address short_address) const;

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
        std::optional<Challenger> challenger;
    };
    using Handshakes = std::vector<Handshake>;

    Handshakes::const_iterator find(Address client) const;
    Handshake& at(Address client) { return d_handshakes[find(client) - d_handshakes.cbegin()]; }
    std::optional<Lease> make_room(Address client, size_t members, Time now);
    std::optional<Address> short_address_for(Address client);
    Parameters parameters_of(const Handshake& handshake) const;
    void warn_of_key(Address client, Time now);
    phy::Modcod modcod_for(phy::Modcod heard_in) const;
    std::unique_ptr<Connection>
    connection_for(const Handshake& handshake, const Frame& frame, Time now);

    const Config& d_config;
    Router& d_router;
    Counters& d_counters;
    Warnings& d_warnings;
    Key d_passing_key = new_secret_key(); ///< ours, where the config gives none
    std::mt19937 d_random;
    uint8_t d_next_id;
    Handshakes d_handshakes; ///< the oldest first
    std::vector<Outgoing> d_notices;
    std::vector<Address> d_short_addresses; ///< who has each, from the first on
    bool d_closed = false;
};

} // namespace gr::hamnet70::link
