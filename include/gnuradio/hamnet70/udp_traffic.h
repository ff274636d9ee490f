// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Stands in for a client's TUN Interface, and needs no root. Once the client is connected, it
/// sends UDP packets to the digipeater's discard port at a steady rate. What the link cannot carry,
/// the station drops.
///
/// - `interface`: from the Station's port of that name, which tells the addresses.
/// - `out`: IP packets, for the Station's `packet_in`.
class HAMNET70_API udp_traffic : public counting_block
{
public:
    using sptr = std::shared_ptr<udp_traffic>;

    /// \param bit_rate of whole IP packets, in bit/s; 0 sends none
    /// \param packet_bytes the length of each, headers included
    static sptr make(double bit_rate = 100e3, int packet_bytes = 700);

    virtual void set_bit_rate(double bit_rate) = 0;
    virtual double bit_rate() const = 0;
};

} // namespace gr::hamnet70
