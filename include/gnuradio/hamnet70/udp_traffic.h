// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/*!
 * \brief Traffic for a client without a network interface: it stands in for the tun block.
 * \ingroup hamnet70
 *
 * Once `interface` has told it an address and a gateway, `out` gives UDP packets for the gateway's
 * discard port at a steady rate. What the link cannot carry, the mac block drops.
 */
class HAMNET70_API udp_traffic : public counting_block
{
public:
    using sptr = std::shared_ptr<udp_traffic>;

    //! \param bit_rate of whole IP packets, in bit/s; 0 sends none
    //! \param packet_bytes the length of each, headers included
    static sptr make(double bit_rate = 100e3, int packet_bytes = 700);

    virtual void set_bit_rate(double bit_rate) = 0;
};

} // namespace gr::hamnet70
