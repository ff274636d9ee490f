// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// The receiver's second stage: it reads the PHY header behind each tag of the Preamble Correlator,
/// and tracks timing, phase and level through the packet.
///
/// - `out`: for the Viterbi Decoder, a PDU of floats with a log-likelihood ratio for each coded
///   bit, positive for 1. It has the Receiver's keys.
/// - `ldpc`: the same for a packet in an LDPC MODCOD, for the LDPC Decoder, with the keys
///   `frame_bytes` and `tag` too. Those too weak for the correlator are found here, by their sweep.
/// - `symbols`: the data symbols of each packet as a complex PDU, for a Constellation Sink.
///
/// The complete Receiver is more sensitive than the stages: it tries again when a packet fails, and
/// combines repeats. The counters are `packets`, `bad_headers`, `abandoned` and `malformed`.
class HAMNET70_API header_decoder : public counting_block
{
public:
    using sptr = std::shared_ptr<header_decoder>;

    /// \param symbol_rate in Hz; it scales the times and frequencies that are reported
    static sptr make(double symbol_rate = 100e3);
};

} // namespace gr::hamnet70
