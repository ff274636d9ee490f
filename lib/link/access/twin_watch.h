// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "common/time.h"

#include <algorithm>
#include <deque>

namespace gr::hamnet70::link {

/// By so much may a receiver on an overloaded computer fall behind. What it hears in that time may
/// be our own past, or an answer to it.
inline constexpr Duration longest_lag = seconds(10);

/// Tells a station that uses our callsign from the echo of our own frames, which a radio with
/// separate paths hears.
class TwinWatch
{
public:
    /// `end` is when the burst will have left.
    void sent(ByteView frame, Time end, Time now)
    {
        while (!d_sent.empty() &&
               (d_sent.front().end + longest_lag < now || d_sent.size() >= max_remembered))
            d_sent.pop_front();
        d_sent.push_back({ fingerprint(frame), end });
    }

    /// Of a frame from our own callsign. A twin would send the same bytes if it is `commonplace`.
    bool is_echo(ByteView frame, bool commonplace, Time now)
    {
        const Duration patience = commonplace && !d_hears_itself ? prompt_echo : longest_lag;
        const bool found = std::any_of(d_sent.begin(), d_sent.end(), [&](const Sent& sent) {
            return now <= sent.end + patience && sent.fingerprint == fingerprint(frame);
        });
        d_hears_itself |= found && !commonplace;
        return found;
    }

    /// One sign may be a frame that was delayed. Says whether there is now more than one.
    bool note_sign(Time now)
    {
        const bool repeated = d_last_sign && now - *d_last_sign < memory;
        d_last_sign = now;
        if (repeated)
            d_last_certain = now;
        return repeated;
    }

    bool seen_within(Duration time, Time now) const
    {
        return d_last_certain && now - *d_last_certain < time;
    }

    static constexpr Duration memory = seconds(30);

private:
    struct Sent {
        uint64_t fingerprint = 0;
        Time end;
    };

    /// Two digipeaters' beacons are the same bytes. This is under half the time between them.
    static constexpr Duration prompt_echo = seconds(0.4);
    static constexpr size_t max_remembered = 4096;

    static uint64_t fingerprint(ByteView frame)
    {
        return frame.size() << 16 | read_be(frame.last(2));
    }

    std::deque<Sent> d_sent;
    bool d_hears_itself = false;
    std::optional<Time> d_last_sign;
    std::optional<Time> d_last_certain;
};

} // namespace gr::hamnet70::link
