// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/decode/reception.h"

namespace gr::hamnet70::phy {

/// What the receiver believes of the way that a packet came.
struct ChannelEstimate {
    struct Tap {
        double delay_s; ///< from the packet's time
        Sample gain;
    };

    /// At each symbol from the preamble's first on, beyond the carrier and level at the preamble.
    Samples gain;
    /// The impulse response in the middle of the packet, by delay. Without echoes it is one tap
    /// of 1.
    std::vector<Tap> taps{ { 0, 1 } };
};

/// All that is known of a packet whose header was read, whether or not it decoded.
struct HeardPacket {
    bool ok = false;
    Bytes frame;            ///< CRC included; empty unless `ok`
    size_t frame_bytes = 0; ///< as the header gives it
    SignalReport signal;
    /// The synchronised data symbols at unit power, in the order of the code word. Like the soft
    /// bits and the gains they are empty if too many other packets began inside this one.
    Samples symbols;
    /// The likelihood ratio of each sent bit in nats, positive for 1, as the stage blocks take
    /// them.
    std::vector<float> soft_bits;
    ChannelEstimate channel;
};

} // namespace gr::hamnet70::phy
