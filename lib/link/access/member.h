// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/poll_schedule.h"
#include "link/access/reply_delay.h"
#include "link/access/turnaround.h"
#include "link/access/twin_watch.h"
#include "link/arq/connection.h"
#include "link/ip/leases.h"

#include <memory>

namespace gr::hamnet70::link {

/// A Connection Request, as it arrived.
struct Request {
    Address client;
    Signal signal;
    std::optional<Duration> turnaround; ///< if it came while we listened after a beacon
};

/// The station that is next to be sent its parameters.
struct PendingCall {
    Address client;
    Time due;
    bool hopeful = true; ///< it has not had many calls yet
};

/// How a client's turn went.
struct TurnReport {
    Time start;
    Duration airtime{}; ///< from our burst to the end of the reply or of the wait
    bool handshake = false;
    bool offer_only = false;
    bool replied = false;
    bool garbled = false;
    bool timed_out = false; ///< the reply, or its end, never came
    bool sent_data = false;
    size_t data_frames_heard = 0;

    bool carried_data() const { return sent_data || data_frames_heard > 0; }
};

/// A connected client, as its digipeater knows it: how it answers, and when to call it again.
class Member
{
public:
    struct Appointment {
        PollSchedule::Demand demand;
        Time due;
    };

    /// `misses` are the calls of the handshake that it left unanswered.
    Member(const Config& config,
           std::unique_ptr<Connection> connection,
           const Lease& lease,
           const std::optional<Key>& key,
           unsigned misses);

    Connection& connection() { return *d_connection; }
    const Connection& connection() const { return *d_connection; }
    Address call() const { return d_lease.call; }
    const Lease& lease() const { return d_lease; }
    /// The one that it has proved to hold.
    const std::optional<Key>& key() const { return d_key; }
    const Turnaround& turnaround() const { return d_turnaround; }

    /// How long after its burst it cannot hear us, as told or as learnt.
    Duration deaf_time() const;
    /// From the end of our burst to the start of its reply, at most.
    Duration reply_wait() const;
    /// From there to the end of the first frame that we can count on hearing.
    Duration first_frame_time(Time now) const;
    /// Whether its next turn may be a mere offer. Silence proves nothing, so not every one can.
    bool may_be_offered_turn(Time now) const;

    /// Whether it has a call, and its answer can be timed.
    bool may_share_a_round(Time now) const;

    /// Says whether the sample counts.
    bool note_reply_start(Duration turnaround);
    /// A reminder, or a reply that came too late.
    void note_frame_out_of_turn();
    void end_turn(const TurnReport& turn, Time now);
    Appointment next_turn(const TurnReport& last, Time now) const;

    /// A request in its name is from a client that has restarted, unless it is a delayed one or a
    /// twin's. Polls will show.
    void doubt(const Request& request) { d_rival = request; }
    bool doubted() const { return d_rival.has_value(); }
    /// Call for each proof of life. Says whether that ended a doubt.
    bool clear_doubt(Time now);
    /// Whether that has happened more than once lately.
    bool has_twin(Time now) const { return d_twins.seen_within(TwinWatch::memory, now); }
    /// The request, once the old connection has stayed silent.
    std::optional<Request> take_successor();

    /// A silent client is polled like an idle one, whatever is waiting for it.
    bool silent() const { return d_misses > 4; }
    bool timed_out(Time now) const;

    PeerStatus status(Time now) const;

private:
    const Config& d_config;
    std::unique_ptr<Connection> d_connection;
    Lease d_lease;
    std::optional<Key> d_key;
    Turnaround d_turnaround;
    ReplyDelay d_reply_delay;
    unsigned d_misses; ///< turns in a row without a reply
    bool d_may_have_slowed = false;
    std::optional<Time> d_last_reply_end;
    std::optional<Request> d_rival;
    TwinWatch d_twins;
    Duration d_airtime{};
};

} // namespace gr::hamnet70::link
