// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/frame.h"
#include "mesh/forwarding/carrier_sense.h"
#include "phy/format/packet_format.h"

#include <deque>

namespace gr::hamnet70::app {

/// The MODCOD that is asked for or, for data too long for it, the first that holds the frame.
phy::Modcod modcod_for_kiss(size_t data_bytes, phy::Modcod wanted);

/// The frames of KISS programs on a channel that has no digipeater. It owns no clock.
class Tnc
{
public:
    struct Config {
        link::Address call;
        phy::Modcod modcod = phy::Modcod::qpsk;
        double symbol_rate_hz = phy::default_symbol_rate_hz;
        Duration turnaround = seconds(0.04); ///< what two radios add to a burst's airtime
        Duration reply_delay{};
        uint64_t seed = 1;
    };

    explicit Tnc(const Config& config);

    bool has_room() const { return d_waiting.size() < max_waiting; }
    /// Nothing waits, and the last burst has left.
    bool is_idle(Time now) const
    {
        return d_waiting.empty() && now >= d_channel.transmitting_until();
    }
    void send(ByteView data, Time now);

    /// Another station's packet has begun or ended, and has so long to go.
    void packet_heard(Duration remaining, Time now);
    /// The data for the programs, if the frame has any.
    std::optional<Bytes> receive(ByteView bytes) const;

    /// The burst to put on the air now, or none.
    std::vector<phy::Packet> poll(Time now);

private:
    static constexpr size_t max_waiting = 32;
    /// AX.25's usual window.
    static constexpr size_t max_burst_frames = 7;

    const Config d_config;
    mesh::CarrierSense d_channel;
    mesh::Random d_random;
    std::deque<Bytes> d_waiting;
    Time d_next_look;
};

} // namespace gr::hamnet70::app
