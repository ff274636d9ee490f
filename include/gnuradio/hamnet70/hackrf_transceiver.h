// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/radio_config.h>
#include <gnuradio/hamnet70/transceiver.h>

namespace gr::hamnet70 {

struct hackrf_config {
    radio_config radio;
    std::string serial;  //!< the last digits of the serial number; empty takes the first HackRF
    int lna_gain = 16;   //!< receive, 0 to 40 dB in steps of 8
    int vga_gain = 16;   //!< receive, 0 to 62 dB in steps of 2
    int tx_gain = 0;     //!< 0 to 47 dB
    bool rx_amp = false; //!< the 11 dB amplifier at the input
    bool tx_amp = false; //!< the 11 dB amplifier at the output
};

/*!
 * \brief A HackRF that receives, and switches to transmit for each burst.
 * \ingroup hamnet70
 *
 * The block drives libhackrf itself, at 8 MS/s. Every burst airs whole, once and without leading
 * silence, and the receiver is back as soon as the burst has left the radio.
 */
class HAMNET70_API hackrf_transceiver : public transceiver
{
public:
    using sptr = std::shared_ptr<hackrf_transceiver>;

    //! Throws std::runtime_error if the HackRF cannot be opened.
    static sptr make(const hackrf_config& config);
};

} // namespace gr::hamnet70
