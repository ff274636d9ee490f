// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/endpoint/composer.h"
#include "mesh/endpoint/contacts.h"
#include "mesh/forwarding/transmit_queue.h"
#include "mesh/wire/commands.h"

#include <deque>
#include <list>

namespace gr::hamnet70::mesh {

/// How a message goes out, if not by the best known route and as soon as it can.
struct Carriage {
    std::optional<Route> route{};
    Time not_before = Time::min();
    bool trace_signal = false;
};

/// Our own messages, from Node::send() to their report.
///
/// Each destination and channel has one message under way at a time. That keeps them in order
/// and inside the receiver's replay window, and a burst of floods from colliding with itself.
class Outbox
{
public:
    static constexpr size_t capacity = 64;
    /// Beside those, so that requests from the air cannot crowd out the user's messages.
    static constexpr size_t max_commands = 16;
    /// No peer can move our frame counter beyond this, and so none can use up the key.
    static constexpr uint32_t max_counter_jump = 0xC0000000;

    Outbox(const NodeConfig& config,
           FrameCounterSource frame_counter,
           const Keyring& keyring,
           Routes& routes,
           Contacts& contacts,
           TransmitQueue& queue,
           Counters& counters);

    Result<MessageId> add(Message message, Time now, const Carriage& carriage = {});
    /// A message on the node's own account. It overtakes the user's, and is not reported.
    void add_command(Message message, const Carriage& carriage, Time now);
    /// Asks the neighbours for their identities. It is reported once they have had time to answer.
    Result<MessageId> add_roll_call(Time now);

    /// False if the ack is for none of our messages.
    bool handle_ack(const Packet& ack, const Signal& signal, Time now);
    /// The Ack MIC options of a packet that is proven to come from `sender`.
    void handle_ack_options(const Packet& packet, const PublicKey& sender, Time now);
    /// False unless the packet answers one of our pings.
    bool handle_echo(const Packet& packet, const Opened& opened, const Signal& signal, Time now);
    /// Moves our counter ahead and sends the refused message anew. False, and does nothing,
    /// unless the challenge names a packet that we have just sent to its sender, or to the secret
    /// channel on which it came.
    bool handle_challenge(const CounterChallenge& challenge, const Opened& opened);

    /// Acts on the queue's results and on timeouts, and starts the messages whose turn it is.
    void poll(Time now);
    Time next_deadline() const;
    std::vector<Report> take_reports() { return std::exchange(d_reports, {}); }

private:
    enum class Stage : uint8_t { unaddressed, looking_up, waiting, under_way };

    struct Entry {
        MessageId id = 0;
        Message message{};
        Carriage carriage{};
        bool reported = true;
        Time accepted{};
        Stage stage = Stage::unaddressed;
        Draft draft{};
        Packet packet{};
        Bytes ack_trailer{};
        Route route{};
        Time queued{};
        /// Of the wait for an answer, to the message or to the search for its destination.
        Time deadline = never;
        bool is_route_retry = false;
        bool lets_others_pass = false;
        bool is_roll_call = false;
        unsigned resends = 0;
        unsigned searches = 0;
    };
    using Position = std::list<Entry>::iterator;

    struct Sent {
        Bytes ack_mic;
        std::optional<PublicKey> destination;
        std::optional<size_t> channel;
    };

    std::optional<Reason> prepare(Entry& entry);
    void find_destination(Position entry, Time now);
    void search_for_callsign(Entry& entry, Time now);
    bool must_wait(Position entry, Time now) const;
    void start(Position entry, Time now);
    void enqueue(Position entry, const Route& route, Time now);
    void handle_result(Position entry, const SendResult& result, Time now);
    void handle_timeout(Position entry, Time now);
    void succeed(Position entry, Report report, Time now);
    void fail(Position entry, Reason reason, Time now);
    void finish(Position entry, Report report, Time now);

    bool d_extensions;
    bool d_may_search;
    std::vector<bool> d_is_open; ///< For each channel.
    Timing d_timing;
    FrameCounterSource d_frame_counter;
    Composer d_composer;
    Routes& d_routes;
    Contacts& d_contacts;
    TransmitQueue& d_queue;
    Counters& d_counters;
    MessageId d_last_id = 0;
    uint32_t d_least_counter = 0;
    Time d_last_poll = Time::min();
    std::list<Entry> d_entries;
    std::deque<Sent> d_recently_sent;
    std::vector<Report> d_reports;
};

} // namespace gr::hamnet70::mesh
