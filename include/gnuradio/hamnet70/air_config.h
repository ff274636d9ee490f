// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/ptt_config.h>

namespace gr::hamnet70 {

struct air_config {
    //! The channel's. "auto" takes the newest air_channel of this process, or else /tmp/air.sock.
    std::string socket = "auto";
    double sample_rate = 400e3; //!< four times the channel's symbol rate, in Hz
    int position = 0;           //!< stations hear each other up to one position apart
    bool receive_only = false;  //!< the block then has no input
    ptt_config ptt;             //!< a line that is part of a real radio only takes its time here
    double loss = 0;            //!< in dB; between two stations, the losses of both add up
    double crystal_error = 0;   //!< in ppm of 435 MHz
    int bits = 0;         //!< of a converter with a gain before it; 8 is like a HackRF, 0 perfect
    std::string callsign; //!< if given, it is sent as text every ten minutes and at the end
    std::optional<double> deaf_time;   //!< seconds that a station tells its peers to wait
    std::optional<double> reply_delay; //!< seconds that it waits itself
};

} // namespace gr::hamnet70
