// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/counters.h"
#include "mesh/common/message.h"
#include "mesh/forwarding/carrier_sense.h"
#include "mesh/forwarding/duplicate_cache.h"
#include "mesh/forwarding/neighbourhood.h"

#include <functional>
#include <list>
#include <utility>

namespace gr::hamnet70::mesh {

/// The queue is done with one of our own packets.
struct SendResult {
    MessageId id = 0;
    /// channel_busy if it never left, unconfirmed if nobody was heard repeating it.
    std::optional<Reason> failure{};
    bool confirmed = false;
};

/// How a packet that is to be flooded on was heard.
struct FloodReception {
    std::optional<double> snr_db{};
    Path senders{};
    /// Contends in the shortest window, goes first, and is never given up.
    bool urgent = false;
};

/// How a packet of ours goes out again if no repeater was heard.
enum class Retries : uint8_t {
    verbatim,
    /// Repeaters whose copies collided have cached the packet, and would ignore it otherwise.
    as_route_retry,
};

struct Transmission {
    Packet packet;
    bool is_own = false;
    bool is_flood_forward = false;
};

/// Channel access and forwarding confirmation: everything between the decision to send a packet
/// and the last time it goes on the air.
class TransmitQueue
{
public:
    static constexpr size_t capacity = 64;
    static constexpr unsigned max_channel_checks = 16;
    static constexpr unsigned max_deferrals = 3;
    static constexpr unsigned max_retries = 3;

    /// Asked once the deferrals are used up: can the flood do without this repeater?
    using MayGiveUp = std::function<bool(const Packet& packet, const Path& senders, Time now)>;

    TransmitQueue(const Timing& timing,
                  uint64_t seed,
                  Counters& counters,
                  MayGiveUp may_give_up = {});

    /// Callers check this before they push, since they know what to report.
    bool full() const { return d_entries.size() >= capacity; }
    /// Drops the latest flood forward that is not urgent, if the queue is full.
    void make_room();

    void push_own(Packet packet, MessageId id, Time now, Retries retries = Retries::verbatim);
    /// Replaces a queued copy. With no delay it skips carrier sense if the radio is free: the
    /// channel has just been clear, and flood repeaters leave this gap.
    void push_ack(Packet packet, Duration delay, Time now);
    /// For the repeater that a source route names.
    void push_named_forward(Packet packet, Time now);
    /// Waits out a contention delay, and is never retried.
    void push_flood_forward(Packet packet, FloodReception reception, Time now);

    /// Shows the queue every packet heard, which may confirm, defer or cancel what it holds.
    void overhear(const Packet& packet, Time now, const Path& senders = {});
    void cancel(MessageId id);

    /// Carrier sense. A later call replaces the estimate of an earlier one.
    void set_busy_until(Time end) { d_channel.set_busy_until(end); }

    /// The packet to put on the air now, if any.
    std::optional<Transmission> poll(Time now);
    Time next_deadline() const;
    std::vector<SendResult> take_results() { return std::exchange(d_results, {}); }

private:
    enum class Kind : uint8_t { own, named_forward, flood_forward };

    struct Entry {
        Packet packet;
        CacheKey key;
        Kind kind = Kind::own;
        Time due{};
        MessageId id = 0;
        FloodReception reception{};
        Retries retries = Retries::verbatim;
        bool persists = false; ///< The plain rule would have given it up.
        bool confirmed = false;
        bool skip_carrier_sense = false;
        bool listening = false; ///< Sent, and `due` is the end of the wait for confirmation.
        unsigned channel_checks = 0;
        unsigned deferrals = 0;
        unsigned transmissions = 0;

        bool expects_confirmation() const;
        bool is_confirmed_by(const Packet& copy) const;
    };
    using Position = std::list<Entry>::iterator;

    Entry& add(Packet packet, Kind kind, Time due);
    void finish(Position entry, std::optional<Reason> failure = {});
    void overhear_copy(Position entry, const Packet& copy, const Path& senders, Time now);
    Position first_of_its_sender(Position entry);
    void retry_or_give_up(Position entry, Time now);
    void back_off(Position entry, Time now);
    Transmission transmit(Position entry, Time now);
    Position next_due(Time now);
    Duration contention_delay(const Entry& entry);

    Timing d_timing;
    Random d_random;
    Counters& d_counters;
    MayGiveUp d_may_give_up;
    std::list<Entry> d_entries;
    std::vector<SendResult> d_results;
    CarrierSense d_channel{ d_timing };
};

} // namespace gr::hamnet70::mesh
