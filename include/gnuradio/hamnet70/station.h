// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/mac.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/hamnet70/transmitter.h>
#include <gnuradio/hier_block2.h>

namespace gr::hamnet70 {

struct station_config {
    mac_config mac;                    //!< its symbol rate and burst shape are the modem's too
    std::optional<double> sample_rate; //!< in Hz; four times the symbol rate by default
    double offset = 0;                 //!< where the signal lies, in Hz from the centre
};

/*!
 * \brief A digipeater or a client: the mac, transmitter and receiver blocks, joined.
 * \ingroup hamnet70
 *
 * Connect a radio block's output to the input, the output to its input, and its `tx_done` to
 * `tx_done`.
 *
 * The message ports `packet_in`, `packet_out`, `interface`, `connectionless_in`,
 * `connectionless_out` and `status` are the mac block's. `received` and `sent` give every frame as
 * a PDU, and `symbols` is the receiver's.
 */
class HAMNET70_API station : virtual public gr::hier_block2
{
public:
    using sptr = std::shared_ptr<station>;

    //! Throws std::invalid_argument, naming the parameter or the config's key.
    static sptr make(const station_config& config);

    virtual hamnet70::mac::sptr mac() const = 0;
    virtual hamnet70::transmitter::sptr transmitter() const = 0;
    virtual hamnet70::receiver::sptr receiver() const = 0;

    //! The mac block's counters, and the others' as "transmitter.NAME" and "receiver.NAME".
    virtual std::map<std::string, uint64_t> counters() const = 0;

    //! For a label in a window: a line for the station, and one for each peer with its signal,
    //! MODCODs and rates.
    virtual std::string status_text() const = 0;
};

} // namespace gr::hamnet70
