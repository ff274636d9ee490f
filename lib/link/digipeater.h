// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/admission.h"
#include "link/access/exchange.h"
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
    void shut_down(Time now) override;
    Time advance(Time now) override;

    bool finished(Time /*now*/) const override { return d_shutting_down && d_members.empty(); }
    Interface interface() const override { return d_router.interface(); }
    size_t queued_packets() const override;
    size_t waiting_bytes(Address peer) const override;
    Status status(Time now) const override;
    std::vector<Lease> leases() const { return d_router.leases().to_save(); }

private:
    void on_frame(const Frame& frame, const Signal& signal, Time now) override;
    void on_packet(Bytes packet, const IpHeader& header, Time now) override;
    void on_carrier(bool lost, Time now) override;

    void on_request(const Frame& frame, const Signal& signal, Time now);
    void on_stranger(const Frame& frame, const Signal& signal, Time now);
    void on_member(Member& member, const Frame& frame, const Signal& signal, Time now);
    bool admit(const Request& request, Time now);
    Member* find(Address client);
    void remove(Member& member, std::string reason);
    void forward(Forwarder::Deliveries deliveries, Time now);
    void wake(Member& member);

    Time start_exchange(Time now);
    void begin(Exchange::Opening opening, std::vector<Outgoing> frames, Time now);
    void send_beacon(bool on_ladder, Time now);
    void send_parameters(Address client, Time now);
    void start_turn(Member& member, std::vector<Outgoing> frames, Time now);
    std::vector<Outgoing> open_burst();
    void note_answer(BeaconSchedule::Outcome outcome, std::optional<Duration> turnaround, Time now);
    void end_window(BeaconSchedule::Outcome outcome, std::optional<Duration> turnaround, Time now);
    void end_exchange(Time now);

    Router d_router;
    Forwarder d_forwarder;
    Admission d_admission;
    Scheduler d_scheduler;
    std::unordered_map<Address, Member, AddressHash> d_members;
    std::optional<Exchange> d_exchange;
    std::optional<Address> d_next_in_line; ///< gets the next burst, as the answer to its request
    Time d_answer_wait_until;
    Time d_client_hears_at;
    Time d_deferring_since = never;
    bool d_shutting_down = false;
};

} // namespace gr::hamnet70::link
