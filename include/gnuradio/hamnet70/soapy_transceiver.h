// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/radio_config.h>
#include <gnuradio/hamnet70/transceiver.h>

namespace gr::hamnet70 {

/*!
 * \brief A PlutoSDR, LimeSDR or other SoapySDR radio.
 * \ingroup hamnet70
 *
 * It works as usrp_transceiver does, and tunes off the channel in software. With `receive_only`
 * it also takes radios that cannot transmit, such as an RTL-SDR. A HackRF may only listen this
 * way: its SoapySDR driver loses short bursts.
 *
 * A Pluto's and a Lime's transmitter is muted between bursts, and powered down when the flowgraph
 * stops.
 */
class HAMNET70_API soapy_transceiver : public transceiver
{
public:
    using sptr = std::shared_ptr<soapy_transceiver>;

    //! Throws std::runtime_error if the radio cannot be opened.
    static sptr make(const driver_config& config);
};

} // namespace gr::hamnet70
