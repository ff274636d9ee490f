// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/adjustable_transceiver.h>
#include <gnuradio/hamnet70/radio_config.h>

namespace gr::hamnet70 {

/// An ADALM-Pluto, through libiio, at 1.2 MS/s unless told otherwise.
///
/// Its `args` are libiio's URI, such as `ip:192.168.2.1` or `usb:1.4.5`; empty takes the one Pluto
/// on USB. The transmit gain reaches from 0 to 89 dB. The transmitter is muted between bursts, and
/// powered down when the flowgraph stops. What it hears of its own bursts is dropped.
class HAMNET70_API pluto_transceiver : public adjustable_transceiver
{
public:
    using sptr = std::shared_ptr<pluto_transceiver>;

    /// Throws std::runtime_error if the Pluto cannot be opened.
    static sptr make(const driver_config& config);
};

} // namespace gr::hamnet70
