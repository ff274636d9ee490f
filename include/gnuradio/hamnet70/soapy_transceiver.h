// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/adjustable_transceiver.h>
#include <gnuradio/hamnet70/radio_config.h>

namespace gr::hamnet70 {

/// A PlutoSDR, LimeSDR or other SoapySDR radio, at about 2.4 MS/s unless told otherwise. Its `args`
/// are such as `driver=plutosdr`, `driver=lime` or `driver=rtlsdr`.
///
/// It tunes off the channel in software. With `receive_only` it also takes radios that cannot
/// transmit, such as an RTL-SDR. A HackRF may only listen this way, since its SoapySDR driver loses
/// short bursts: use the HackRF Transceiver.
///
/// A Pluto's and a Lime's transmitter is muted between bursts, and powered down when the flowgraph
/// stops.
class HAMNET70_API soapy_transceiver : public adjustable_transceiver
{
public:
    using sptr = std::shared_ptr<soapy_transceiver>;

    /// Throws std::runtime_error if the radio cannot be opened.
    static sptr make(const driver_config& config);
};

} // namespace gr::hamnet70
