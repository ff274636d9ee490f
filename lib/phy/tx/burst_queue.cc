// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/tx/burst_queue.h"

#include <utility>

namespace gr::hamnet70::phy {

bool BurstQueue::push(CodedPacket packet, bool end_of_burst)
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

void BurstQueue::end_burst()
{
    if (!d_open.empty())
        d_bursts.push_back(std::exchange(d_open, {}));
}

std::optional<std::vector<CodedPacket>> BurstQueue::pop()
{
    if (d_bursts.empty())
        return std::nullopt;
    std::vector<CodedPacket> burst = std::move(d_bursts.front());
    d_bursts.pop_front();
    d_packets -= burst.size();
    return burst;
}

} // namespace gr::hamnet70::phy
