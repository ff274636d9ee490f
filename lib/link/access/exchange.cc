// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/exchange.h"

#include "link/wire/stream.h"

#include <algorithm>
#include <utility>

namespace gr::hamnet70::link {

Time Exchange::deadline() const
{
    if (d_known_end)
        return *d_known_end;
    const Time unanswered = d_medium.own_end() + d_opening.allowance;
    if (kind() == Kind::slot)
        return unanswered;
    const bool nothing_more =
        kind() == Kind::window ? heard_anything() && !d_opening.has_slots : d_frames_heard > 0;
    const Time expected =
        std::max({ nothing_more ? Time() : unanswered, d_extended_until, d_medium.others_end() });
    // Neither interference nor a client that never stops may hold the channel for ever.
    return std::min(expected, std::max(unanswered, d_last_frame) +
                                  sequence_modulus * d_config.longest_frame());
}

Duration Exchange::turnaround_of(const Frame& frame, const Signal& signal, Time now) const
{
    const Time start = now - d_config.airtime(size_of(frame), signal.modcod) - d_config.ramps();
    return std::clamp(start - d_medium.own_end() - d_opening.delay, Duration(),
                      d_config.longest_turnaround());
}

void Exchange::packet_lost(Time now)
{
    if (now < d_medium.own_end())
        return;
    if (kind() != Kind::window) {
        d_extended_until = now + d_config.longest_frame() + jitter;
    } else {
        if (!heard_anything() && !d_opening.has_slots)
            d_answers.turnaround = now - d_medium.own_end();
        // The receiver may report each of the requests that overlap.
        const Duration request = d_config.airtime(longest_request_bytes, phy::Modcod::qpsk);
        d_answers.collisions += now - std::exchange(d_last_collision, now) > request ? 1 : 0;
    }
    d_garbled = true;
}

void Exchange::answer_heard(std::optional<Duration> turnaround, Time now)
{
    d_frames_heard++;
    d_answers.heard++;
    if (!d_opening.has_slots) {
        d_answers.turnaround = turnaround;
        d_known_end = now;
    }
}

void Exchange::frame_heard(const Frame& frame,
                           const Signal& signal,
                           std::optional<Duration> ends_in,
                           Time now)
{
    d_replied = true;
    d_data_frames_heard += carries_data(frame) ? 1 : 0;
    if (ends_in)
        d_known_end = std::min(d_known_end.value_or(never), now + *ends_in);
    prolong(signal, now);
}

void Exchange::prolong(const Signal& signal, Time now)
{
    if (++d_frames_heard <= max_packets_in_burst)
        d_last_frame = now;
    // The next frame may be lost without a trace, and the one after it still arrive.
    d_extended_until = now + 2 * d_config.longest_frame(phy::is_ladder(signal.modcod)) + jitter;
}

TurnReport Exchange::report(Time now) const
{
    return { .start = d_opening.start,
             .airtime = kind() == Kind::slot ? d_opening.airtime
                                             : std::max(now - d_opening.start, d_opening.airtime),
             .handshake = kind() == Kind::handshake,
             .offer_only = kind() == Kind::offer,
             .replied = d_replied,
             .garbled = d_garbled,
             .timed_out = !d_known_end && (kind() != Kind::offer || heard_anything()),
             .sent_data = d_opening.sent_data,
             .data_frames_heard = d_data_frames_heard };
}

} // namespace gr::hamnet70::link
