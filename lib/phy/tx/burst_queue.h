// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/tx/burst.h"

#include <deque>

namespace gr::hamnet70::phy {

/// Groups packets into bursts and holds them until the transmitter is free.
class BurstQueue
{
public:
    /// A burst that nobody ends is sent at this size.
    static constexpr size_t max_burst_packets = 64;
    /// Enough for a file's worth of frames posted at once, at no more than 110 MB.
    static constexpr size_t max_packets = 16384;

    /// False if the queue is full and the packet was dropped. Its burst still ends as asked.
    bool push(CodedPacket packet, bool end_of_burst);

    /// Makes the packets that are held back a burst.
    void end_burst();

    std::optional<std::vector<CodedPacket>> pop();

private:
    std::vector<CodedPacket> d_open;
    std::deque<std::vector<CodedPacket>> d_bursts;
    size_t d_packets = 0;
};

} // namespace gr::hamnet70::phy
