// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/radio_config.h>
#include <gnuradio/hamnet70/transceiver.h>

namespace gr::hamnet70 {

/*!
 * \brief A USRP on one antenna, through gr-uhd's source and sink.
 * \ingroup hamnet70
 *
 * Each burst is resampled to the rate that the device really has, padded, and given a length tag
 * for that rate. What the USRP hears of its own bursts is dropped.
 */
class HAMNET70_API usrp_transceiver : public transceiver
{
public:
    using sptr = std::shared_ptr<usrp_transceiver>;

    //! Throws std::runtime_error if the USRP cannot be opened.
    static sptr make(const driver_config& config);
};

} // namespace gr::hamnet70
