// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/frame_decoder.h"
#include "phy/fec/ldpc/ldpc_decoder.h"
#include "phy/rx/decode/failed_packets.h"
#include "phy/rx/decode/heard_packet.h"
#include "phy/rx/decode/packet_collector.h"

namespace gr::hamnet70::phy {

/// The arrival's report, refined by what the whole packet showed.
SignalReport report_of(const Arrival& arrival, const PacketQuality& quality, double symbol_rate_hz);

/// The receiver's back half: a complete packet's samples to its frame.
///
/// The first try is cheap. If it fails, the demodulator refines its estimate while that helps,
/// with the decoder's help. Beside narrow signals it first works on the samples as they
/// came, and then on what the cleaner has left of them. A packet of the ladder that still fails is
/// tried together with earlier copies, and then kept for the next.
class PacketDecoder
{
public:
    struct Result {
        std::optional<Bytes> frame;
        bool rescued = false;  ///< by a later try, or a next-best path
        bool combined = false; ///< with an earlier copy
    };

    explicit PacketDecoder(double symbol_rate_hz);

    /// `now_symbols` is a clock that never goes back.
    Result decode(const Arrival& arrival, const PacketSamples& samples, double now_symbols);

    /// As far as it gets without a decoder, for those who bring their own.
    void demodulate(const Arrival& arrival, const PacketSamples& samples);

    /// Of the last packet.
    SignalReport report(const Arrival& arrival);
    /// Sets its symbols, soft bits and channel.
    void describe(const Arrival& arrival, HeardPacket& packet) const;

private:
    struct LadderAttempt;

    Result decode_standard(const Arrival& arrival, const PacketSamples& samples);
    double iterate_standard(const Arrival& arrival, double to_beat);
    Result decode_ladder(const Arrival& arrival, const PacketSamples& samples, double now_symbols);
    bool iterate(LadderAttempt& attempt, const Llrs& earlier, int max_rounds);
    int rounds_allowed(const Arrival& arrival, int wanted) const;
    void start(const PacketSamples& samples, const Header& header);
    void spend();

    double d_symbol_rate_hz;
    std::unique_ptr<Demodulator> d_demodulator; ///< the one that has done best
    std::unique_ptr<Demodulator> d_spare;
    FrameDecoder d_frame_decoder;
    LdpcDecoder d_ldpc_decoder;
    FailedPackets d_failed;
    SoftBits d_standard_bits;
    Llrs d_ladder_bits;
    Llrs d_word;
    double d_credit;
    double d_credit_time = 0;
};

} // namespace gr::hamnet70::phy
