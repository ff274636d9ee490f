// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/burst_source.h>

namespace gr::hamnet70 {

struct transmitter_config : burst_config {
    /// Turn it on for PDUs of your own bytes, and leave it off behind a MAC or a Mesh Node, whose
    /// frames have their CRC. Text and the byte stream always get one.
    bool append_crc = false;
};

/// Turns frames, text or a stream of bytes into bursts of samples.
///
/// - `in`: PDUs of bytes, a frame each; or text, as from a Message Edit Box or a Message Strobe.
/// - The optional stream input: bytes, taken only as fast as they can be sent, so that no file is
///   too long. Each packet of a tagged stream becomes a frame, or several if it is too long for
///   one. Untagged bytes are cut into frames as they come.
///
/// A frame holds up to 766 bytes in QPSK and 1534 in 16-QAM, with its CRC of two. The LDPC MODCODs
/// hold 1534 in QPSK and 3070 in QAM; they are our own extension, which other receivers skip.
class HAMNET70_API transmitter : public burst_source
{
public:
    using sptr = std::shared_ptr<transmitter>;

    static sptr make(const transmitter_config& config);

    /// Some of the same fields, by their place.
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
