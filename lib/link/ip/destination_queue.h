// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/ip_packet.h"

#include <algorithm>
#include <deque>
#include <list>

namespace gr::hamnet70::link {

/// Holds the host's packets while the station is busy. The destinations take turns, and when it is
/// full the one with the most packets loses. So a flood towards one costs the others nothing.
class DestinationQueue
{
public:
    /// Says whether a packet was dropped to make room.
    bool push(Bytes packet)
    {
        const IpAddress destination = parse_ip_header(packet).value_or(IpHeader()).dst;
        auto line = std::ranges::find(d_lines, destination, &Line::destination);
        if (line == d_lines.end())
            line = d_lines.insert(line, { destination, {} });
        line->packets.push_back(std::move(packet));
        if (++d_packets <= max_packets)
            return false;
        take(std::ranges::max_element(d_lines, {},
                                      [](const Line& each) { return each.packets.size(); }));
        return true;
    }

    std::optional<Bytes> pop()
    {
        if (d_lines.empty())
            return std::nullopt;
        d_lines.splice(d_lines.end(), d_lines, d_lines.begin());
        return take(std::prev(d_lines.end()));
    }

    static constexpr size_t max_packets = 512;

private:
    struct Line {
        IpAddress destination;
        std::deque<Bytes> packets;
    };

    Bytes take(std::list<Line>::iterator line)
    {
        Bytes packet = std::move(line->packets.front());
        line->packets.pop_front();
        if (line->packets.empty())
            d_lines.erase(line);
        d_packets--;
        return packet;
    }

    std::list<Line> d_lines;
    size_t d_packets = 0;
};

} // namespace gr::hamnet70::link
