// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/turn_numbers.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

/// An Over up to this many turns behind has been overtaken. Any other number is a new turn.
constexpr uint8_t stale_turns = 32;
constexpr double memory_per_copy = 0.99;
/// What it costs when all copies are lost.
constexpr double timeout_in_copies = 60;

} // namespace

void TurnNumbers::begin_turn(Over& over)
{
    over.unanswered = unanswered();
    over.turn = static_cast<uint8_t>(++d_ours);
    over.echo = d_theirs;
    over.copies_wanted = copies_we_want();
}

TurnNumbers::Novelty TurnNumbers::hear(const Over& over, unsigned copies_to_follow)
{
    if (over.turn == d_theirs)
        return Novelty::copy;
    if (d_theirs) {
        if (static_cast<uint8_t>(*d_theirs - over.turn) <= stale_turns)
            return Novelty::stale;
        // A fade that takes many turns is nothing that copies would help against.
        const unsigned missed = std::min(static_cast<uint8_t>(over.turn - *d_theirs) - 1, 3);
        // Later copies do not count: a radio that hears late is answering before it has them.
        count_copies((missed + 1) * over.copies - std::min(copies_to_follow, over.copies - 1));
    }
    d_theirs = over.turn;
    d_copies_the_peer_wants = over.copies_wanted;
    if (over.echo && std::exchange(d_last_echo, over.echo) != over.echo)
        take_echo(*over.echo);
    return Novelty::fresh;
}

void TurnNumbers::take_echo(uint8_t echo)
{
    const uint64_t age = static_cast<uint8_t>(d_ours - echo);
    // Turns may cross on the air, where radios are slow.
    const bool plausible = age < unanswered() && age <= 3;
    d_strange_echoes = plausible ? 0 : d_strange_echoes + 1;
    d_echoed_a_stranger = !plausible && (d_echoed_a_stranger || age >= unanswered());
    if (age < unanswered())
        d_echoed = d_ours - age;
}

unsigned TurnNumbers::unanswered() const
{
    return static_cast<unsigned>(d_ours - std::max(d_echoed, d_before_first));
}

void TurnNumbers::count_copies(double sent)
{
    const double kept = std::pow(memory_per_copy, sent);
    d_recently_sent = kept * d_recently_sent + sent;
    d_recently_heard = kept * d_recently_heard + 1;
}

unsigned TurnNumbers::copies_we_want() const
{
    const double loss = 1 - d_recently_heard / d_recently_sent;
    unsigned copies = 1;
    while (copies < Over::max_copies && std::pow(loss, copies) * (1 - loss) * timeout_in_copies > 1)
        copies++;
    return copies;
}

} // namespace gr::hamnet70::link
