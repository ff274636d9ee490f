// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <deque>
#include <optional>
#include <utility>
#include <vector>

namespace gr::hamnet70::phy {

/// Groups packets into bursts and holds them until the transmitter is free.
template <typename Packet>
class BurstQueue
{
public:
    /// A burst that nobody ends is sent at this size.
    static constexpr size_t max_burst_packets = 64;
    /// Enough for a file's worth of frames posted at once, at no more than 110 MB.
    static constexpr size_t max_packets = 16384;

    /// False if the queue is full and the packet was dropped. Its burst still ends as asked.
    bool push(Packet packet, bool end_of_burst)
    {
        const bool has_room = d_packets < max_packets;
        if (has_room) {
            d_open.push_back(std::move(packet));
            d_packets++;
        }
        if (end_of_burst || d_open.size() == max_burst_packets)
            end_burst();
        return has_room;
    }

    /// Makes the packets that are held back a burst.
    void end_burst()
    {
        if (!d_open.empty())
            d_bursts.push_back(std::exchange(d_open, {}));
    }

    bool has_burst() const { return !d_bursts.empty(); }

    std::optional<std::vector<Packet>> pop()
    {
        if (d_bursts.empty())
            return std::nullopt;
        std::vector<Packet> burst = std::move(d_bursts.front());
        d_bursts.pop_front();
        d_packets -= burst.size();
        return burst;
    }

private:
    std::vector<Packet> d_open;
    std::deque<std::vector<Packet>> d_bursts;
    size_t d_packets = 0;
};

} // namespace gr::hamnet70::phy
