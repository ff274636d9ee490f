// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/api.h>

#include <memory>
#include <string>

namespace gr::hamnet70 {

/// The shared half-duplex channel of `hamnet70 air`, inside this process. It runs for as long as
/// the object lives.
///
/// A Simulated Air Transceiver whose Socket is "auto" joins it. With several channels, enter the
/// channel's ID, or in a program its socket(), as the Socket of each. An interferer is another user
/// of the band, with its offset from the centre and its level in dB above a burst.
class HAMNET70_API air_channel
{
public:
    using sptr = std::shared_ptr<air_channel>;

    /// \param symbol_rate in Hz; the samples come at four times that
    /// \param socket a path at which other programs can join, as with `hamnet70 monitor --radio
    /// air:PATH`; if empty, one in a temporary folder
    static sptr make(double symbol_rate = 100e3, const std::string& socket = "");
    virtual ~air_channel() = default;

    virtual std::string socket() const = 0;

    /// In dB, of a burst at the transmitter's default level. 30 at first.
    virtual void set_esn0(double esn0) = 0;
    /// The carrier offset of every burst, in Hz.
    virtual void set_cfo(double cfo) = 0;
    /// \param kind "off", "carrier" or "fm"
    /// \param offset in Hz from the centre
    /// \param level in dB above a burst
    virtual void set_interferer(const std::string& kind, double offset, double level) = 0;
};

} // namespace gr::hamnet70
