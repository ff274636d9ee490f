// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Frame PDUs to bursts of samples, with nothing between the bursts.
///
/// Port `in` takes u8vector PDUs. The key `modcod` picks a frame's MODCOD, and `end_of_burst`
/// set to false holds the frame back to share a burst with the next.
class HAMNET70_API transmitter : public counting_block
{
public:
    using sptr = std::shared_ptr<transmitter>;

    /// \param sample_rate in Hz; any rate from two samples a symbol up
    /// \param symbol_rate in Hz
    /// \param offset where to put the signal, in Hz from the centre
    /// \param modcod for PDUs that name none: one that `hamnet70 modcods` lists, or auto for QPSK
    /// whenever the frame fits and 16-QAM otherwise
    /// \param append_crc whether PDUs come without their CRC
    /// \param amplitude RMS level; at the default no sample reaches a magnitude of 1
    /// \param ramp_up symbols
    /// \param idle symbols between the ramp and the first packet
    /// \param ramp_down symbols
    /// \param length_tag key of the tag that gives the length of each burst in samples
    static sptr make(double sample_rate = 400e3,
                     double symbol_rate = 100e3,
                     double offset = 0,
                     const std::string& modcod = "auto",
                     bool append_crc = false,
                     float amplitude = 0.38F,
                     int ramp_up = 32,
                     int idle = 0,
                     int ramp_down = 16,
                     const std::string& length_tag = "packet_len");
};

} // namespace gr::hamnet70
