// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <gnuradio/hamnet70/ptt_config.h>
#include <optional>
#include <string>

namespace gr::hamnet70 {

/// The settings that all real radios share.
struct radio_config {
    //! The centre of the channel, in Hz. It must be given, and to transmit the signal must lie
    //! within 420 to 450 MHz.
    double frequency = 0;
    std::string callsign;           //!< the operator's; a placeholder such as N0CALL is refused
    bool receive_only = false;      //!< the block then has no input, and needs no callsign
    bool allow_out_of_band = false; //!< transmit outside the 70 cm band
    double sample_rate = 400e3;     //!< of the block's input and output, in Hz
    double symbol_rate = 100e3;     //!< sets the width of the channel, in Hz
    double device_rate = 0;         //!< the radio's own sample rate, in Hz; 0 chooses one
    double ppm = 0;                 //!< how fast the radio's crystal runs
    //! Distance in Hz from the channel to the oscillator, whose leak and DC spike then lie
    //! outside the channel. 0 chooses a distance and a side that spare the satellite segment. A
    //! negative one lies below the channel, and a positive one towards 435 MHz.
    double tuning_offset = 0;
    //! The watchdog cuts off a longer burst. 0 chooses 5 s or, if longer, 100 000 symbols.
    double max_burst_s = 0;
    ptt_config ptt;
    //! Feed a preamplifier through the antenna port while receiving: a HackRF or an RTL-SDR.
    bool antenna_power = false;
    bool tuning_above = false;    //!< a positive tuning_offset lies above the channel in any case
    double tx_frequency = 0;      //!< of a split channel; 0 transmits on `frequency`
    std::complex<double> dc_trim; //!< cancels the transmitter's leak, as `radio-check` advises
    std::complex<double> iq_trim; //!< cancels the transmitter's image
    bool identify = true;         //!< send the callsign as text every ten minutes and at the end
    //! Seconds from the end of a burst until the radio hears again, in place of its own figure.
    std::optional<double> deaf_time;
    //! Seconds that a station waits for a peer that tells no deaf time; 0.01 unless given.
    std::optional<double> reply_delay;
};

//! A radio that UHD, SoapySDR or libiio drives.
struct driver_config {
    radio_config radio;
    std::string args;              //!< the driver's device arguments, or a Pluto's URI
    std::optional<double> rx_gain; //!< in dB; automatic unless given
    std::optional<double> tx_gain; //!< in dB; the lowest unless given
    std::string rx_antenna;        //!< empty: TX/RX on a USRP, else the driver's choice
    std::string tx_antenna;        //!< the same for transmitting
    double padding_s = 0.001;      //!< silence around each burst, while the radio switches
};

} // namespace gr::hamnet70
