// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/ptt_config.h>
#include <gnuradio/hamnet70/transceiver.h>

namespace gr::hamnet70 {

struct air_config {
    std::string socket;         //!< the path given to `hamnet70 air`
    double sample_rate = 400e3; //!< four times the channel's symbol rate, in Hz
    int position = 0;           //!< stations hear each other up to one position apart
    bool receive_only = false;  //!< the block then has no input
    ptt_config ptt;             //!< a line that is part of a real radio only takes its time here
};

/*!
 * \brief A radio on the simulated channel that `hamnet70 air` runs.
 * \ingroup hamnet70
 *
 * Samples arrive in real time. While its own burst airs, the block delivers only noise.
 */
class HAMNET70_API air_transceiver : public transceiver
{
public:
    using sptr = std::shared_ptr<air_transceiver>;

    //! Throws std::runtime_error if no channel runs on the socket.
    static sptr make(const air_config& config);
};

} // namespace gr::hamnet70
