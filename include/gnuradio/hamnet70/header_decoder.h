// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// The receiver's second stage: reads the PHY header behind each of preamble_correlator's tags,
/// and demodulates the packet that it announces.
///
/// Port `out` gives f32vector PDUs of log-likelihood ratios, positive for 1, with the receiver's
/// keys. Port `symbols` gives the data symbols as c32vector PDUs.
///
/// Packets in an LDPC MODCOD leave by port `ldpc` instead of `out`, with the keys `frame_bytes` and
/// `tag` too. Those too weak for the correlator are found here, by their sweep.
class HAMNET70_API header_decoder : public counting_block
{
public:
    using sptr = std::shared_ptr<header_decoder>;

    /// \param symbol_rate in Hz; it scales the times and frequencies that are reported
    static sptr make(double symbol_rate = 100e3);
};

} // namespace gr::hamnet70
