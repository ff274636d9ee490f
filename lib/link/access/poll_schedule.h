// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/address.h"

#include <set>
#include <unordered_map>

namespace gr::hamnet70::link {

/// Decides which client gets the next turn.
///
/// Busy clients share the channel equally by airtime. The others are polled when their time comes,
/// but take only a bounded share from those with more reason to be served.
class PollSchedule
{
public:
    enum class Demand : uint8_t {
        busy,   ///< frames are waiting, in either direction
        recent, ///< likely to have some soon
        idle,
    };

    /// Enters the client or moves it. `due` does not matter for a busy one.
    void place(Address client, Demand demand, Time due);
    void remove(Address client);

    /// The client whose turn it is, if anyone's. Report the turn with charge() and place().
    std::optional<Address> next(Time now) const;
    void charge(Address client, Duration airtime, bool carried_data, Time now);

    /// When next() will have a client.
    Time next_due() const;
    bool anyone_busy() const { return !queue(Demand::busy).empty(); }
    bool is_busy(Address client) const { return d_entries.at(client).demand == Demand::busy; }

private:
    /// Busy clients are in order of the airtime they have had, the others of their due time.
    using Queue = std::set<std::pair<Duration, Address>>;

    struct Entry {
        Demand demand = Demand::idle;
        Duration key{};
        Duration airtime{};
    };

    const Queue& queue(Demand demand) const { return d_queues[static_cast<size_t>(demand)]; }
    Queue& queue(Demand demand) { return d_queues[static_cast<size_t>(demand)]; }
    Time first_due(Demand demand) const;

    std::unordered_map<Address, Entry, AddressHash> d_entries;
    std::array<Queue, 3> d_queues;
    Duration d_fair_airtime{}; ///< what the least served busy client has had
    Duration d_recent_credit{};
    Duration d_idle_credit{};
    Time d_last_busy_turn;
    Time d_last_idle_turn;
};

} // namespace gr::hamnet70::link
