// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// The transmitter's last stage: coded PDUs from either encoder to bursts of samples.
///
/// It adds preamble, PHY header and ramps, maps bits to symbols and shapes the pulses. Port `in`
/// takes the same keys as the transmitter's, and those that ldpc_encoder sets.
class HAMNET70_API burst_framer : public counting_block
{
public:
    using sptr = std::shared_ptr<burst_framer>;

    /// The parameters are those of transmitter::make().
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
