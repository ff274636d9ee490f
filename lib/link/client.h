// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/contention.h"
#include "link/mac.h"

#include <unordered_set>

namespace gr::hamnet70::link {

/// A station that connects to a digipeater and transmits when that asks it to. It connects
/// again by itself whenever the connection is lost.
class Client final : public Mac
{
public:
    explicit Client(Config config);

    void shut_down(Time now) override;
    Time advance(Time now) override;

    bool connected() const { return d_connection.has_value(); }
    bool finished(Time now) const override;
    Interface interface() const override { return d_interface; }
    size_t queued_packets() const override;
    Status status(Time now) const override;

private:
    enum class Reply : uint8_t {
        none,
        connection_request,
        reminder, ///< an Empty Frame after a beacon: poll me, or tell me that you forgot me
        turn,
        disconnect_again,
    };

    struct EarlyPacket {
        Bytes packet;
        Time since;
    };

    void on_frame(const Frame& frame, const Signal& signal, Time now) override;
    void on_packet(Bytes packet, const IpHeader& header, Time now) override;
    void on_carrier(bool lost, Time now) override;

    void on_beacon(Address digipeater, Time now);
    void on_own_frame(const Frame& frame, const Signal& signal, Time now);
    void on_other_frame(const Frame& frame);
    void on_reset(Time now);
    void on_connected_frame(const Frame& frame, Time now);
    void connect(const Frame& frame, const Signal& signal, Time now);
    void disconnect(std::string reason);
    bool seems_forgotten(Time now);

    void schedule(Reply reply, Time now);
    Time reply_when_due(Time now);
    void send_reply(Time now);
    void take_turn(Time now);
    Time send_datagrams_unasked(Time now);

    Contention d_contention;
    std::optional<Address> d_digipeater; ///< the last that we asked
    bool d_requesting = false;
    bool d_refused = false;
    bool d_shutting_down = false;
    std::optional<Connection> d_connection;
    std::optional<Frame> d_last_disconnect;
    Interface d_interface;
    std::deque<EarlyPacket> d_early_packets; ///< waiting for a connection

    Reply d_reply = Reply::none;
    Time d_reply_at;
    Time d_answer_wait_until;
    size_t d_packets_in_burst = 0;
    Time d_last_turn;
    bool d_last_turn_had_data = false;

    std::unordered_set<Address, AddressHash> d_served_since_our_turn;
    std::optional<Time> d_passed_over_since;
    Time d_datagrams_due = never;
};

} // namespace gr::hamnet70::link
