// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Samples at any level to frame PDUs with a good CRC. An `rx_time` tag marks a break in the input.
///
/// - `out`: u8vector PDUs with `time_s`, `duration_s`, `modcod`, `esn0_db`, `cfo_hz` and
/// `level_dbfs`.
/// - `activity`: dictionaries with the same keys, `event` (`packet_start` or `packet_lost`) and
///   `remaining_s`, for carrier sense.
/// - `symbols`: each frame's data symbols as a c32vector PDU, for a constellation display.
class HAMNET70_API receiver : public counting_block
{
public:
    using sptr = std::shared_ptr<receiver>;

    /// For a spectrum display: the input since the last call, or its first 130 000 samples or so.
    /// It is kept only while the calls come at most five seconds apart. Any thread may ask.
    virtual std::vector<gr_complex> take_samples() = 0;

    /// \param sample_rate in Hz; any rate from two samples a symbol up
    /// \param symbol_rate in Hz
    /// \param offset where the signal lies, in Hz from the centre, to within a fifth of the symbol
    /// rate \param strip_crc whether to take the CRC off the frames
    static sptr make(double sample_rate = 400e3,
                     double symbol_rate = 100e3,
                     double offset = 0,
                     bool strip_crc = false);

    /// The carriers, modulated signals and impulses that it has removed in the last two seconds.
    virtual std::string interference_json() const = 0;
};

} // namespace gr::hamnet70
