// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/burst_source.h>

namespace gr::hamnet70 {

/// The transmitter's last stage: it puts preamble and PHY header before each coded frame, maps bits
/// to symbols, adds the ramps and shapes the pulses.
///
/// - `in`: PDUs of bytes from the Convolutional Encoder, or from the LDPC Encoder, which sets the
///   keys `modcod`, `frame_bytes` and `tag`.
class HAMNET70_API burst_framer : public burst_source
{
public:
    using sptr = std::shared_ptr<burst_framer>;

    static sptr make(const burst_config& config);

    /// Some of the same fields, by their place.
    static sptr make(double sample_rate = 400e3,
                     double symbol_rate = 100e3,
                     double offset = 0,
                     const std::string& modcod = "auto",
                     float amplitude = 0.38F,
                     int ramp_up = 32,
                     int idle = 0,
                     int ramp_down = 16,
                     const std::string& length_tag = "packet_len");
};

} // namespace gr::hamnet70
