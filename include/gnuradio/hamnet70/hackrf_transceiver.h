// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/adjustable_transceiver.h>
#include <gnuradio/hamnet70/radio_config.h>

namespace gr::hamnet70 {

struct hackrf_config {
    radio_config radio;
    std::string serial;  //!< the last digits of the serial number; empty takes the first HackRF
    int lna_gain = 16;   //!< receive, 0 to 40 dB in steps of 8
    int vga_gain = 16;   //!< receive, 0 to 62 dB in steps of 2
    int tx_gain = 0;     //!< 0 to 47 dB
    bool rx_amp = false; //!< the 11 dB amplifier at the input
    bool tx_amp = false; //!< the 11 dB amplifier at the output
    bool automatic_gain = false;   //!< in place of lna_gain and vga_gain
    std::optional<double> rx_gain; //!< 0 to 102 dB, shared between those two, in their place
};

/// A HackRF that receives, and switches to transmit for each burst. More than -5 dBm at its input
/// can destroy it, so put attenuators in any cable between two radios.
///
/// The block drives libhackrf itself, at 8 MS/s unless told otherwise. Every burst airs whole, once
/// and without leading silence, and the receiver is back as soon as the burst has left the radio.
/// In GRC and Python, the receive gain sets itself while all three receive gains are None.
class HAMNET70_API hackrf_transceiver : public adjustable_transceiver
{
public:
    using sptr = std::shared_ptr<hackrf_transceiver>;

    /// Throws std::runtime_error if the HackRF cannot be opened.
    static sptr make(const hackrf_config& config);

    /// Each of these ends the automatic gain, and leaves the other stage as it is.
    virtual void set_lna_gain(int lna_gain) = 0;
    virtual void set_vga_gain(int vga_gain) = 0;
    virtual int lna_gain() const = 0;
    virtual int vga_gain() const = 0;
};

} // namespace gr::hamnet70
