// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/beacon_schedule.h"
#include "link/access/poll_schedule.h"
#include "link/ip/router.h"
#include "link/mac.h"

namespace gr::hamnet70::link {

/// The centre of the star. It beacons, admits clients, gives them turns and routes their packets.
///
/// digipeater.cc handles what comes in, digipeater_turns.cc who transmits when.
class Digipeater final : public Mac
{
public:
    Digipeater(Config config, const std::vector<Lease>& saved_leases);

    /// Sends the client a Disconnect Request. False if it is not connected.
    bool disconnect(Address client, Time now);
    void shut_down(Time now) override;
    Time advance(Time now) override;

    bool finished(Time /*now*/) const override { return d_shutting_down && d_peers.empty(); }
    Interface interface() const override { return d_router.interface(); }
    size_t queued_packets() const override;
    Status status(Time now) const override;
    std::vector<Lease> leases() const { return d_router.leases().to_save(); }

private:
    struct Peer {
        Peer(const Config& config, const Lease& lease, Counters& totals, Time now);

        /// A silent client is polled like an idle one, whatever is waiting for it.
        bool silent() const { return misses > 4; }

        Connection connection;
        Lease lease;
        Turnaround turnaround;
        bool established = false; ///< it has acknowledged Connection Parameters
        bool may_have_slowed = false;
        unsigned misses = 0; ///< turns in a row without a reply
    };

    /// Our burst, and the wait for what it asked for.
    struct Exchange {
        std::optional<Address> client; ///< none after a beacon
        Time start;
        Duration airtime{};   ///< of our burst
        Duration allowance{}; ///< from its end to the end of the first frame in reply
        Time extended_until;  ///< while the reply goes on
        bool replied = false;
        bool garbled = false;
        bool sent_data = false;
        size_t data_frames_heard = 0;
    };

    void on_frame(const Frame& frame, const Signal& signal, Time now) override;
    void on_packet(Bytes packet, const IpHeader& header, Time now) override;
    void on_request(const Frame& frame, const Signal& signal, Time now);
    void on_peer_frame(Peer& peer, const Frame& frame, Time now);
    Peer* find(std::optional<Address> client);
    Peer* admit(Address client, Time now);
    void remove(Peer& peer, std::string reason);
    void send_reset(Address client);

    void forward(Peer& from, Bytes packet, Time now);
    void return_to_sender(Bytes icmp_error, Time now);
    void multicast(const Bytes& packet, const IpHeader& header, const Peer* from, Time now);
    void enqueue(Peer& peer, Bytes packet, const IpHeader& header, Time now);

    void on_carrier(bool lost, Time now) override;
    void track_reply(Peer& peer, const Frame& frame, const Signal& signal, Time now);
    Duration turnaround_of(const Frame& frame, const Signal& signal, Time now) const;
    Time exchange_deadline() const;
    Time earliest_start(Time now);
    Time start_exchange(Time now);
    std::vector<Outgoing> open_burst();
    void start_turn(Peer& peer, std::vector<Outgoing> frames, Time now);
    void send_beacon(Time now);
    void send_unprompted(Time now);
    void end_turn(Time now);
    void end_window(BeaconSchedule::Outcome outcome, Time now);
    void reschedule(Peer& peer, bool may_have_more, Time now);
    void wake(Peer& peer);
    BeaconSchedule::Load load(Time now) const;

    Router d_router;
    std::unordered_map<Address, Peer, AddressHash> d_peers;
    PollSchedule d_polls;
    BeaconSchedule d_beacons;
    std::optional<Exchange> d_exchange;
    std::optional<Address> d_newcomer; ///< gets the next burst
    std::vector<Address> d_resets;
    Time d_answer_wait_until;
    Time d_deferring_since = never;
    Time d_voice_until;
    Time d_last_reply;
    Time d_last_bulk_turn;
    bool d_shutting_down = false;
};

} // namespace gr::hamnet70::link
