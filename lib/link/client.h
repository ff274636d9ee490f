// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/neighbours.h"
#include "link/access/poll_watch.h"
#include "link/mac.h"
#include "link/wire/stream.h"

#include <memory>

namespace gr::hamnet70::link {

/// A station that connects to a digipeater and transmits when that asks it to. It connects
/// again by itself whenever the connection is lost.
class Client final : public Mac
{
public:
    explicit Client(Config config);

    void shut_down(Time now) override;
    Time advance(Time now) override;

    bool connected() const { return d_connection != nullptr; }
    bool finished(Time now) const override;
    Interface interface() const override { return d_interface; }
    size_t queued_packets() const override;
    size_t waiting_bytes(Address peer) const override;
    Status status(Time now) const override;

private:
    enum class Reply : uint8_t {
        none,
        connection_request,
        reminder,
        turn,
        offered_turn, ///< only if we have something to send
        disconnect_again,
    };

    struct EarlyPacket {
        Bytes packet;
        Time since;
    };

    void on_frame(const Frame& frame, const Signal& signal, Time now) override;
    void on_packet(Bytes packet, const IpHeader& header, Time now) override;
    void on_carrier(bool lost, Time now) override;

    void on_beacon(const Frame& frame, const Signal& signal, Time now);
    bool wants_to_remind(Time now) const;
    void on_reset(Address digipeater, Time now);
    void on_unconnected_frame(const Frame& frame, const Signal& signal, Time now);
    void watch_for_twin(const Frame& frame, Time now);
    void on_connected_frame(const Frame& frame, Time now);
    void connect(const Frame& frame, const Parameters& parameters, const Signal& signal, Time now);
    void disconnect(std::string reason);
    Time timeout_at(Time now) const;
    bool is_unheard(Time now) const;

    void schedule(Reply reply, Time peer_ends, Duration peer_deaf_time);
    Time reply_when_due(Time now);
    void send_reply(Time now);
    void take_turn(Time now);
    Time send_datagrams_unasked(Time now);

    std::minstd_rand d_random;
    Neighbours d_neighbours;
    PollWatch d_poll_watch;
    Neighbours::Beacon d_beacon; ///< the last that we chose to answer
    bool d_shutting_down = false;
    std::unique_ptr<Connection> d_connection;
    std::optional<Outgoing> d_last_disconnect;
    unsigned d_disconnects_left = 0;
    std::optional<std::pair<uint8_t, uint8_t>> d_foreign_echo; ///< connection and turn
    Interface d_interface;
    std::deque<EarlyPacket> d_early_packets; ///< waiting for a connection

    Reply d_reply = Reply::none;
    Time d_reply_at;
    Time d_answer_wait_until;
    size_t d_packets_in_burst = 0;
    Time d_last_turn;
    bool d_last_turn_had_data = false;
    Time d_datagrams_due = never;
};

} // namespace gr::hamnet70::link
