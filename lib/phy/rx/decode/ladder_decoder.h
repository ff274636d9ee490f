// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/ldpc_decoder.h"
#include "phy/rx/decode/failed_packets.h"
#include "phy/rx/decode/packet_collector.h"
#include "phy/rx/ladder/ladder_demodulator.h"

namespace gr::hamnet70::phy {

/// The arrival's report, refined by what the whole packet showed.
SignalReport report_of(const Arrival& arrival, const PacketQuality& quality, double symbol_rate_hz);

/// The receiver's back half for the ladder: a complete packet's samples to its frame.
///
/// While a packet is close to decoding, the decoder's beliefs improve the estimate of the channel
/// for another try. If it still fails, it is tried together with earlier copies, and then kept for
/// the next. A frame must pass the code's checks, the header's tag and its own CRC.
class LadderDecoder
{
public:
    struct Result {
        std::optional<Bytes> frame;
        bool rescued = false;  ///< by a later try
        bool combined = false; ///< with an earlier copy
        PacketQuality quality;
        Samples symbols;
    };

    /// `now_symbols` is a clock that never goes back.
    Result
    decode(const Arrival& arrival, const Baseband& baseband, double now_symbols, bool keep_symbols);

private:
    struct Attempt;

    bool try_with(const Llrs& earlier, Attempt& attempt);

    LdpcDecoder d_decoder;
    FailedPackets d_failed;
};

} // namespace gr::hamnet70::phy
