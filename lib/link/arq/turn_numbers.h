// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/stream.h"

namespace gr::hamnet70::link {

/// Follows the numbers in both ends' Overs. They show which Overs are news, which of our turns the
/// peer has heard, and how many copies it takes to get one across.
class TurnNumbers
{
public:
    enum class Novelty : uint8_t { stale, copy, fresh };

    /// A random first number tells our turns from those of a station with the same callsign.
    explicit TurnNumbers(uint8_t first) : d_ours(255 + uint64_t{ first }), d_before_first(d_ours) {}

    /// Begins a turn of ours, and fills in what the Over says about turns.
    void begin_turn(Over& over);
    Novelty hear(const Over& over, unsigned copies_to_follow = 0);

    uint64_t ours() const { return d_ours; }
    /// The last of our turns that the peer has echoed; 0 if none.
    uint64_t echoed() const { return d_echoed; }
    /// Our turns since that one.
    unsigned unanswered() const;
    /// Whether the peer keeps echoing turns that are long past, or were not ours.
    bool out_of_step() const { return d_strange_echoes >= 6; }
    /// Whether any of those was not ours.
    bool impersonated() const { return out_of_step() && d_echoed_a_stranger; }
    unsigned copies_the_peer_wants() const { return d_copies_the_peer_wants; }
    unsigned copies_we_want() const;

private:
    void take_echo(uint8_t echo);
    /// So many were sent up to one that was heard.
    void count_copies(double sent);

    uint64_t d_ours;
    uint64_t d_before_first;
    uint64_t d_echoed = 0;
    std::optional<uint8_t> d_last_echo;
    unsigned d_strange_echoes = 0;
    bool d_echoed_a_stranger = false;
    unsigned d_copies_the_peer_wants = 1;

    std::optional<uint8_t> d_theirs;
    double d_recently_sent = 16; ///< as if so many had arrived
    double d_recently_heard = 16;
};

} // namespace gr::hamnet70::link
