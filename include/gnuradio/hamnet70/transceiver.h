// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/hamnet70/api.h>
#include <gnuradio/hier_block2.h>
#include <map>
#include <string>

namespace gr::hamnet70 {

/// The input `tx` takes bursts that each begin with a `packet_len` tag, as the Transmitter makes
/// them. A burst airs once it has arrived whole. A block that only receives has no input. The
/// output `rx` carries the received samples. An `rx_time` tag marks the first, and the first after
/// each break.
///
/// The port `tx_done` gives one dictionary for each burst, when that has left the antenna or was
/// dropped. Its key `duration_s` is the time that the burst aired. With a PTT line outside the
/// radio, `keying_s` is the time that the line took to confirm, and the message comes before the
/// tail.
///
/// If the radio or the keying fails, it is turned off, the output ends and failure() gives the
/// reason.
class HAMNET70_API transceiver : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<transceiver>;

    /// Bursts and samples moved, and drops by cause.
    virtual std::map<std::string, uint64_t> counters() const = 0;

    /// Why the radio stopped working; empty while it works.
    virtual std::string failure() const = 0;

    /// What is known of the radio: `driver`, `hardware`, `firmware`, `serial`, `details`, a
    /// `warning`, `device_rate`, `oscillator` and `bandwidth` in Hz, `rx_gain` and `tx_gain` in dB.
    virtual std::map<std::string, std::string> info() const { return {}; }
};

} // namespace gr::hamnet70
