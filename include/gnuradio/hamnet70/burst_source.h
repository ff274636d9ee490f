// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// How frames become bursts of samples.
struct burst_config {
    double sample_rate = 400e3; //!< in Hz; any rate from two samples a symbol up
    double symbol_rate = 100e3; //!< in Hz; the signal is 1.2 times as wide
    double offset = 0;          //!< where to put the signal, in Hz from the centre
    /// For frames that name none: one that `hamnet70 modcods` lists, or auto for QPSK whenever the
    /// frame fits and 16-QAM otherwise.
    std::string modcod = "auto";
    float amplitude = 0.38F; //!< the RMS level; at 0.38 no sample reaches a magnitude of 1
    int ramp_up = 32;        //!< in symbols
    int idle = 0;            //!< symbols between the ramp and the first packet
    int ramp_down = 16;      //!< in symbols
    std::string length_tag = "packet_len"; //!< the key of the tags that give lengths
    /// Fill the time between bursts with silence, as filters and displays need. A Throttle or a
    /// radio that transmits all the time must then set the pace.
    bool continuous = false;
    std::string station; //!< a callsign for the block's log lines
};

/// The first sample of each burst has a length tag, which USRP and SoapySDR sinks and our radio
/// blocks need. In a PDU, the key `modcod` picks the frame's MODCOD, and `end_of_burst` set to
/// false holds the frame back to share a burst with the next.
///
/// The counters are `frames` and `bursts`, and drops as `malformed`, `bad_length` and `queue_full`.
class HAMNET70_API burst_source : public counting_block
{
public:
    using sptr = std::shared_ptr<burst_source>;

    /// From the next burst on, like the other settings.
    virtual void set_offset(double offset) = 0;
    virtual double offset() const = 0;

    virtual void set_amplitude(float amplitude) = 0;
    virtual float amplitude() const = 0;

    /// A waiting frame that is too long for the new MODCOD keeps the old one.
    virtual void set_modcod(const std::string& modcod) = 0;
    virtual std::string modcod() const = 0;
};

} // namespace gr::hamnet70
