// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/contention.h"
#include "link/common/status.h"

#include <map>

namespace gr::hamnet70::link {

/// The digipeaters that a client hears, and which of their beacons to answer.
///
/// Each has a back-off of its own. The strongest goes first, until it refuses us or leaves several
/// requests unanswered. After that it is still tried, but only while no other looks better.
class Neighbours
{
public:
    struct Beacon {
        Address digipeater;
        Signal signal;
        Duration deaf_time{};
        std::optional<Slots> slots;
    };

    explicit Neighbours(const Config& config)
        : d_config(config), d_random(config.seed ^ config.call.value())
    {
    }

    void hear(const Beacon& beacon, Time now);
    /// Nothing unless it may well take us.
    std::optional<double> prospect_db(Address digipeater) const;
    /// The slot in which to answer a beacon just heard, if any. Ask only once. `leaving` is a
    /// digipeater that we are with.
    std::optional<unsigned>
    slot_for_request(const Beacon& beacon, std::optional<Address> leaving, Time now);
    std::optional<unsigned> slot_for_reminder(const Beacon& beacon, Time now);

    /// We have answered that beacon, with a request or with a reminder.
    void requested(const Beacon& beacon, Time now);
    void reminded(const Beacon& beacon);
    /// The digipeater had stopped listening when our answer went out.
    void came_too_late();

    /// Whether these parameters can be the answer to a request of ours.
    bool was_asked(Address digipeater, std::optional<unsigned> beacons_since, Time now) const;
    bool awaits_answer(Time now) const;
    /// It has called us, so that our next answer to it need not back off.
    void was_heard_by(Address digipeater);
    void accepted_by(Address digipeater);
    /// Says whether that is news.
    bool refused_by(Address digipeater, Time now);
    void was_not_heard_by(Address digipeater);

    /// One that we hear, and that has left many requests unanswered.
    std::optional<Address> unanswering(Time now) const;
    std::vector<NeighbourStatus> status(std::optional<Address> connected_to, Time now) const;

private:
    struct Entry {
        std::array<Contention, 2> contention; ///< for plain beacons, and those on the ladder
        Time last_heard;
        std::optional<Time> last_on_ladder;
        std::optional<double> esn0_db;
        std::optional<Time> asked;
        unsigned beacons_since_asked = 0;
        unsigned unanswered = 0;
        std::optional<Time> refused;
    };

    static bool is_promising(const Entry& entry);
    static bool suits(const Entry& entry, const Beacon& beacon, Time now);
    bool is_outranked(const Entry& entry, std::optional<Address> leaving, Time now) const;
    Contention& contention_for(const Beacon& beacon);
    Entry* find(Address digipeater);

    const Config& d_config;
    std::mt19937_64 d_random;
    std::map<Address, Entry> d_entries;
    std::optional<Beacon> d_last_answered;
};

} // namespace gr::hamnet70::link
