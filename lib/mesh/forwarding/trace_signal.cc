// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/forwarding/trace_signal.h"

#include <algorithm>
#include <cmath>

namespace gr::hamnet70::mesh {

Bytes trace_signal_entry(const Signal& signal)
{
    const long rssi = signal.rssi_dbm ? std::lround(std::clamp(-*signal.rssi_dbm, 1.0, 255.0)) : 0;
    const long snr = std::lround(std::clamp(signal.snr_db.value_or(0) * 10, -128.0, 127.0));
    return { static_cast<uint8_t>(rssi), static_cast<uint8_t>(snr) };
}

std::vector<Hop> hops_of(const Packet& packet)
{
    const Bytes* hints = packet.options.find(OptionNumber::trace_route);
    const Bytes* signals = packet.options.find(OptionNumber::trace_signal);
    std::vector<Hop> hops;
    for (size_t end = hints != nullptr ? hints->size() : 0; end > 0; end -= router_hint_size) {
        Hop& hop = hops.emplace_back(Hop{ .hint = { hints->at(end - 2), hints->at(end - 1) } });
        // If one repeater left its entry out, none can be told to belong to any.
        if (signals == nullptr || signals->size() != hints->size())
            continue;
        const uint8_t rssi = signals->at(end - 2);
        const auto snr = static_cast<int8_t>(signals->at(end - 1));
        if (rssi != 0)
            hop.signal.rssi_dbm = -static_cast<double>(rssi);
        if (rssi != 0 || snr != 0)
            hop.signal.snr_db = snr / 10.0;
    }
    return hops;
}

} // namespace gr::hamnet70::mesh
