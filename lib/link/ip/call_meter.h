// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/ip/ip_packet.h"

#include <cmath>
#include <utility>

namespace gr::hamnet70::link {

/// Tells whether the packets in one direction behave like a call: marked EF, small, and in a steady
/// stream that does not wait for answers. The mark alone is not enough, since ssh sets it too.
class CallMeter
{
public:
    /// Packets a second. Turns push a peer's packets together, so more is asked of those.
    static constexpr double least_sent = 6;
    static constexpr double least_received = 12;

    explicit CallMeter(double least_packet_rate) : d_least_packet_rate(least_packet_rate) {}

    /// Says whether this packet belongs to a call.
    bool add(const IpHeader& header, size_t bytes, Time now)
    {
        if (!header.expedited() || bytes > longest_bytes || header.protocol == ip_protocol::tcp ||
            header.protocol == ip_protocol::icmp || header.protocol == ip_protocol::icmpv6)
            return false;
        const double gap_s = to_seconds(now - std::exchange(d_last, now));
        d_packet_rate = d_packet_rate * std::exp(-gap_s / memory_s) + 1 / memory_s;
        d_run_s = gap_s < longest_gap_s ? d_run_s + gap_s : 0;
        // From a peer with few turns, the packets come in bunches.
        const double least_rate =
            d_run_s >= least_run_s ? d_least_packet_rate : least_rate_of_bunch;
        return d_packet_rate >= least_rate && d_packet_rate <= most_packet_rate;
    }

private:
    /// 60 ms of G.711 in IPv6.
    static constexpr size_t longest_bytes = 540;
    static constexpr double memory_s = 0.5;
    static constexpr double longest_gap_s = 0.35;
    static constexpr double least_run_s = 0.1;
    static constexpr double least_rate_of_bunch = 24;
    static constexpr double most_packet_rate = 1000;

    double d_least_packet_rate;
    Time d_last;
    double d_packet_rate = 0;
    double d_run_s = 0;
};

} // namespace gr::hamnet70::link
