// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <optional>

namespace gr::hamnet70::link {

/// Allows for the delay between a sample and the message about it.
inline constexpr Duration jitter = seconds(0.01);

/// What a station knows about the channel: when its own burst ends, and whether another is on.
///
/// A radio that reports the end of each burst is believed. Without such reports the end is
/// worked out from the airtime.
class Medium
{
public:
    void burst_queued(Duration airtime, Time now)
    {
        if (now >= d_own_end + report_patience)
            d_unreported = 0;
        d_unreported++;
        d_own_end = now + airtime;
        d_short_burst = airtime < seconds(0.05);
        d_answered = false;
    }

    void burst_left(Time now)
    {
        d_radio_reports = true;
        if (d_unreported == 0 || --d_unreported > 0)
            return;
        // A long burst would also measure any error in its airtime.
        const Duration late = std::max(now - d_own_end, Duration());
        if (d_short_burst || late < latency())
            d_latency = d_latency.value_or(late) + (late - d_latency.value_or(late)) / 8;
        d_own_end = now;
    }

    /// A reply proves that our burst is out, even if the radio has not said so yet.
    void answered() { d_answered = true; }

    /// While the radio's report is due, the time at which to give up on it.
    Time own_end() const { return awaits_report() ? d_own_end + report_patience : d_own_end; }
    Time free_to_send_at() const { return d_answered ? Time() : own_end(); }
    /// Whether the radio is known to be still at work on our burst.
    bool holds_burst(Time now) const { return awaits_report() && now < own_end(); }
    /// How much later than its airtime alone a burst ends.
    Duration latency() const { return d_latency.value_or(Duration()); }

    void busy_until(Time end) { d_others_end = end; }
    Time others_end() const { return d_others_end; }

    void note_carrier() { d_senses_carrier = true; }
    /// Whether the receiver tells of packets as they begin.
    bool senses_carrier() const { return d_senses_carrier; }

private:
    static constexpr Duration report_patience = seconds(2);

    bool awaits_report() const { return d_radio_reports && d_unreported > 0; }

    Time d_own_end;
    Time d_others_end;
    std::optional<Duration> d_latency;
    uint64_t d_unreported = 0;
    bool d_radio_reports = false;
    bool d_answered = false;
    bool d_short_burst = false;
    bool d_senses_carrier = false;
};

} // namespace gr::hamnet70::link
