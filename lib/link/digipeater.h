// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/admission.h"
#include "link/access/round.h"
#include "link/access/scheduler.h"
#include "link/ip/forwarder.h"
#include "link/mac.h"

namespace gr::hamnet70::link {

/// The centre of the star. It hands each frame to the part that it concerns: Admission takes on
/// clients, the Scheduler says whose turn is next, an Exchange runs that turn, and the Forwarder
/// passes packets on.
class Digipeater final : public Mac
{
public:
    Digipeater(Config config, const std::vector<Lease>& saved_leases);

    /// Sends the client a Disconnect Request. False if it is not connected.
    bool disconnect(Address client, Time now);
    /// The host's routing table, whenever it has changed, if interface() asks for it.
    void follow_routes(std::vector<HostRoute> routes) { d_router.follow(std::move(routes)); }
    void shut_down(Time now) override;
    Time advance(Time now) override;

    bool finished(Time /*now*/) const override { return d_shutting_down && d_members.empty(); }
    Interface interface() const override;
    size_t queued_packets() const override;
    size_t waiting_bytes(Address peer) const override;
    Status status(Time now) const override;
    std::vector<Lease> leases() const { return d_router.leases().to_save(); }

private:
    void expand_addresses(Frame& frame) const override;
    void on_frame(const Frame& frame, const Signal& signal, Time now) override;
    void on_packet(Bytes packet, const IpHeader& header, Time now) override;
    void on_carrier(bool lost, Time now) override;
    void on_reconfigured(Time now) override;

    void on_request(const Frame& frame, const Signal& signal, Time now);
    void on_newcomer(const Frame& frame, const Signal& signal, Time now);
    void on_stranger(const Frame& frame, const Signal& signal, Time now);
    void on_member(Member& member, const Frame& frame, const Signal& signal, Time now);
    void admit(const Request& request, Time now);
    Member* find(Address client);
    /// Its addresses go to nobody else before `free_at`, until when it may think them its own.
    void remove(Member& member, std::string reason, Time free_at);
    /// A client that hears others being served waits for longer than its timeout.
    Time end_of_belief(Time now) const { return now + 2 * d_config.timeout; }
    void expel(Member& member, std::string reason, Time now);
    void note_presence(Address client, bool present);
    void forward(Address sender, Bytes packet, Counters& counters, Time now);
    void deliver(Forwarder::Delivery delivery, Time now);
    void wake(Member& member);
    void note_call(const Member& member, Time now);

    Time start_exchange(Time now);
    void begin(Exchange::Opening opening, std::vector<Outgoing> frames, Time now);
    void send_beacon(bool on_ladder, Time now);
    void send_parameters(Address client, Time now);
    void start_turn(Member& member, std::vector<Outgoing> frames, Time now);
    void start_round(Member& first, Time now);
    std::vector<Outgoing> open_burst();
    Exchange* exchange_with(Address addressee);
    Exchange* window() { return exchange_with(Address::broadcast()); }
    Time deadline() const;
    void end_exchange(const Exchange& exchange, Time now);

    Router d_router;
    Forwarder d_forwarder;
    Admission d_admission;
    Scheduler d_scheduler;
    std::unordered_map<Address, Member, AddressHash> d_members;
    std::set<Address> d_present;            ///< the members that answer
    std::vector<IpPrefix> d_offered_routes; ///< as the members were told
    std::set<Address> d_callers;            ///< members that may have a call
    std::list<Exchange> d_exchanges;        ///< of our last burst: one, or those of a round
    std::optional<Address> d_next_in_line;  ///< gets the next burst, as the answer to its request
    Time d_answer_wait_until;
    Time d_client_hears_at;
    Time d_deferring_since = never;
    bool d_started = false;
    bool d_shutting_down = false;
};

} // namespace gr::hamnet70::link
