// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/exchange.h"

#include "link/wire/stream.h"

#include <algorithm>

namespace gr::hamnet70::link {

Time Exchange::deadline() const
{
    if (d_known_end)
        return *d_known_end;
    const Time unanswered = d_medium.own_end() + d_opening.allowance;
    const bool nothing_more =
        d_frames_heard > 0 || (d_first_garble && kind() == Kind::window && !is_for_several());
    const Time expected =
        std::max({ nothing_more ? Time() : unanswered, d_extended_until, d_medium.others_end() });
    // Neither interference nor a client that never stops may hold the channel for ever.
    return std::min(expected, std::max(unanswered, d_last_frame) +
                                  sequence_modulus * d_config.longest_frame());
}

Duration Exchange::turnaround_of(const Frame& frame, const Signal& signal, Time now) const
{
    const Time start = now - d_config.airtime(size_of(frame), signal.modcod) - d_config.ramps();
    return std::clamp(start - d_medium.own_end(), Duration(), d_config.longest_turnaround());
}

void Exchange::packet_lost(Time now)
{
    if (now < d_medium.own_end())
        return;
    d_first_garble = d_first_garble.value_or(now - d_medium.own_end());
    if (kind() != Kind::window)
        d_extended_until = now + d_config.longest_frame() + jitter;
}

void Exchange::frame_heard(const Frame& frame,
                           const Signal& signal,
                           std::optional<Duration> ends_in,
                           Time now)
{
    d_replied = true;
    d_data_frames_heard += frame.type == FrameType::data && !over_in(frame) ? 1 : 0;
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
             .airtime = std::max(now - d_opening.start, d_opening.airtime),
             .handshake = kind() == Kind::handshake,
             .offer_only = kind() == Kind::offer,
             .replied = d_replied,
             .garbled = d_first_garble.has_value(),
             .timed_out = !d_known_end && (kind() != Kind::offer || heard_anything()),
             .sent_data = d_opening.sent_data,
             .data_frames_heard = d_data_frames_heard };
}

} // namespace gr::hamnet70::link
