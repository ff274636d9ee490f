// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/ptt_config.h>
#include <optional>
#include <string>

namespace gr::hamnet70 {

/*!
 * \brief The settings that all real radios share.
 *
 * A block that can transmit refuses, with std::invalid_argument, a missing frequency, a
 * placeholder callsign such as N0CALL, and a signal outside 420 to 450 MHz.
 */
struct radio_config {
    double frequency = 0;           //!< centre of the channel, in Hz
    std::string callsign;           //!< the operator's; it is checked here, and sent by `mac`
    bool receive_only = false;      //!< the block then has no input, and needs no callsign
    bool allow_out_of_band = false; //!< transmit outside the 70 cm band
    double sample_rate = 400e3;     //!< of the block's input and output, in Hz
    double symbol_rate = 100e3;     //!< sets the width of the channel, in Hz
    double device_rate = 0;         //!< the radio's own sample rate, in Hz; 0 chooses one
    double ppm = 0;                 //!< how fast the radio's crystal runs
    //! Distance in Hz from the channel to the oscillator, whose leak and DC spike then lie
    //! outside the channel. 0 chooses three times the symbol rate, and at least 300 kHz.
    double tuning_offset = 0;
    //! The watchdog cuts off a longer burst. 0 chooses 5 s or, if longer, 100 000 symbols.
    double max_burst_s = 0;
    ptt_config ptt;
    //! Feed a preamplifier through the antenna port while receiving: a HackRF or an RTL-SDR.
    bool antenna_power = false;
};

//! A radio that UHD or SoapySDR drives.
struct driver_config {
    radio_config radio;
    std::string args;              //!< the driver's device arguments
    std::optional<double> rx_gain; //!< in dB; the middle of the range unless given
    std::optional<double> tx_gain; //!< in dB; the lowest unless given
    std::string rx_antenna;        //!< empty: TX/RX on a USRP, else the driver's choice
    std::string tx_antenna;        //!< likewise
    double padding_s = 0.001;      //!< silence around each burst, while the radio switches
};

} // namespace gr::hamnet70
