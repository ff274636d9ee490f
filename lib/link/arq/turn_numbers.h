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
    Novelty hear(const Over& over);

    uint64_t ours() const { return d_ours; }
    /// The last of our turns that the peer has echoed; 0 if none.
    uint64_t echoed() const { return d_echoed; }
    /// Our turns since that one.
    unsigned unanswered() const;
    /// Whether the peer keeps echoing turns that were not ours.
    bool impersonated() const { return d_strange_echoes >= 6; }
    unsigned copies_the_peer_wants() const { return d_copies_the_peer_wants; }

private:
    void take_echo(uint8_t echo);
    void count_copies(double sent, double heard);
    unsigned copies_we_want() const;

    uint64_t d_ours;
    uint64_t d_before_first;
    uint64_t d_echoed = 0;
    std::optional<uint8_t> d_last_echo;
    unsigned d_strange_echoes = 0;
    unsigned d_copies_the_peer_wants = 1;

    std::optional<uint8_t> d_theirs;
    unsigned d_copies_sent = 0; ///< of that turn
    unsigned d_copies_heard = 0;
    double d_recently_sent = 16; ///< as if so many had arrived
    double d_recently_heard = 16;
};

} // namespace gr::hamnet70::link
