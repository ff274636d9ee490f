// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/frame_decoder.h"
#include "phy/rx/decode/packet_collector.h"
#include "phy/rx/track/notch_filler.h"

namespace gr::hamnet70::phy {

/// The arrival's report, refined by what tracking the whole packet showed.
SignalReport
report_of(const Arrival& arrival, const Demodulation& demodulation, double symbol_rate_hz);

/// The receiver's back half: a complete packet's samples to its frame.
///
/// The first try assumes a calm channel. If that fails it fills notches, equalises echoes, and then
/// tracks faster. Each remedy gets to the CRC only if it has lowered the noise
/// clearly, so a packet that is merely too weak gets no further chances to pass as a wrong frame.
class PacketDecoder
{
public:
    struct Result {
        std::optional<Bytes> frame;
        bool rescued = false; ///< by a next-best path or a remedy
    };

    /// Remedies change the baseband.
    Result decode(const Arrival& arrival, Baseband& baseband);

    /// The best one of the last packet.
    const Demodulation& demodulation() const { return d_best; }

private:
    std::optional<DecodedFrame> decode_filled(const Arrival& arrival, const Baseband& baseband);
    bool equalise(const Arrival& arrival, Baseband& baseband);
    bool
    improves(const Arrival& arrival, const Baseband& baseband, const ChannelDynamics& dynamics);

    FrameDecoder d_frame_decoder;
    NotchFiller d_notch_filler;
    Demodulation d_best;
    Demodulation d_trial;
    float d_initial_noise = 1; ///< the preamble's, as the remedies so far have left it
};

} // namespace gr::hamnet70::phy
