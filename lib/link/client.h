// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/neighbours.h"
#include "link/access/poll_watch.h"
#include "link/access/roaming.h"
#include "link/mac.h"
#include "link/radio/frequency_follower.h"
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

    bool connected() const { return d_connection && !d_promised_interface; }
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
        key_answer,
        disconnect_again,
    };

    struct EarlyPacket {
        Bytes packet;
        Time since;
    };

    /// A connection with keys, until a sealed frame shows that the challenge was no replay.
    struct Candidate {
        Bytes parameters;
        Outgoing answer;
        std::unique_ptr<Connection> connection;
    };

    /// A Disconnect that may have been lost.
    struct Parting {
        Outgoing disconnect;
        unsigned repeats_left = 0;
        Time stay_until;
    };

    void expand_addresses(Frame& frame) const override;
    void on_frame(const Frame& frame, const Signal& signal, Time now) override;
    void on_packet(Bytes packet, const IpHeader& header, Time now) override;
    void on_carrier(bool lost, Time now) override;
    void on_reconfigured(Time now) override;

    void on_beacon(const Frame& frame, const Signal& signal, std::optional<Slots> slots, Time now);
    std::optional<unsigned> slot_for_request(const Neighbours::Beacon& beacon, Time now);
    bool wants_to_remind(const Neighbours::Beacon& beacon, Time now) const;
    /// Call for every frame.
    std::optional<Slots> slots_announced_before(const Frame& frame);
    /// Says whether a frame to us counts. It may be the one that confirms the candidate.
    bool check_seal(const Frame& frame, Time now);
    void note_sender(const Frame& frame, const Signal& signal, Time now);
    /// A frame from our digipeater to another station.
    void overhear(const Frame& frame, Time now);
    void on_reset(Address digipeater, Time now);
    void on_refusal(Address digipeater, Time now);
    /// Says whether they answer a request of ours.
    bool on_parameters(const Frame& frame, const Signal& signal, Time now);
    void
    on_challenge(const Frame& frame, const Parameters& parameters, const Signal& signal, Time now);
    std::optional<std::string> objection(Address digipeater, const Parameters& parameters) const;
    void on_stranger(const Frame& frame, Time now);
    void watch_for_twin(const Frame& frame, Time now);
    void on_connected_frame(const Frame& frame, Time now);
    std::unique_ptr<Connection>
    connection_to(Address digipeater, const Parameters& parameters, Time now);
    void connect(std::unique_ptr<Connection> connection, const Parameters& parameters, Time now);
    void take_interface();
    void part(const Outgoing& disconnect, Time now);
    void disconnect(std::string reason);
    Time timeout_at(Time now) const;
    bool is_unheard(Time now) const;

    void schedule(Reply reply, Time peer_ends, Duration peer_deaf_time);
    Time reply_when_due(Time now);
    void send_reply(Time now);
    void take_turn(Time now);
    Time send_datagrams_unasked(Time now);
    Time steer_radio(Time now);

    std::minstd_rand d_random;
    Neighbours d_neighbours;
    PollWatch d_poll_watch;
    Roaming d_roaming;
    FrequencyFollower d_follower;
    Neighbours::Beacon d_beacon; ///< the last that we chose to answer
    bool d_shutting_down = false;
    std::unique_ptr<Connection> d_connection;
    std::optional<Candidate> d_candidate;
    std::optional<Parting> d_parting;
    bool d_told_of_reset = false; ///< by a frame without the seal, since the last with it
    std::optional<Key> d_key_in_use;
    std::optional<Key> d_digipeater_key;
    std::optional<std::pair<uint8_t, uint8_t>> d_foreign_echo; ///< connection and turn
    Interface d_interface;
    std::optional<Interface> d_promised_interface; ///< ours once the digipeater has us
    std::deque<EarlyPacket> d_early_packets;       ///< waiting for a connection

    Reply d_reply = Reply::none;
    bool d_needs_full_power = false; ///< the last burst was not for our connection
    std::optional<Slot> d_slot;      ///< of that turn, in a round
    std::optional<std::pair<Address, Slots>> d_announced; ///< by the last frame
    Time d_reply_at;
    Time d_answer_wait_until;
    size_t d_packets_in_burst = 0;
    Time d_last_turn = Time() - longest_lag;
    bool d_last_turn_had_data = false;
    Time d_datagrams_due = never;
};

} // namespace gr::hamnet70::link
