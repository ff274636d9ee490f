// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/adjustable_transceiver.h>
#include <gnuradio/hamnet70/radio_config.h>

namespace gr::hamnet70 {

/// A USRP on one antenna, through UHD, at 400 kS/s unless told otherwise. Its `args` are as for any
/// UHD block, such as `serial=30F56A1` or `type=b200`.
///
/// Each burst is resampled to the rate that the device really has, padded, and sent at a time by
/// the USRP's own clock. What the USRP hears of its own bursts is dropped.
class HAMNET70_API usrp_transceiver : public adjustable_transceiver
{
public:
    using sptr = std::shared_ptr<usrp_transceiver>;

    /// Throws std::runtime_error if the USRP cannot be opened.
    static sptr make(const driver_config& config);
};

} // namespace gr::hamnet70
