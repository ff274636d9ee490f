// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/adjustable_transceiver.h>
#include <gnuradio/hamnet70/air_config.h>

namespace gr::hamnet70 {

/// A radio on the simulated channel: that of a Simulated Air Channel in the flowgraph, or one that
/// was started in a terminal with `hamnet70 air /tmp/air.sock`.
///
/// Any number of radios share it in real time. While its own burst airs, the block delivers only
/// noise. The channel stands for 435 MHz, and the transmit gain reaches from -80 to 0 dB.
class HAMNET70_API air_transceiver : public adjustable_transceiver
{
public:
    using sptr = std::shared_ptr<air_transceiver>;

    /// Throws std::runtime_error if no channel runs on the socket.
    static sptr make(const air_config& config);
};

} // namespace gr::hamnet70
