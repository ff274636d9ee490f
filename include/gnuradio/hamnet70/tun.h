// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <string>
#include <vector>

namespace gr::hamnet70 {

struct tun_config {
    std::string name = "hamnet0";
    int mtu = 1500;
    bool default_route = false;      //!< send all traffic to the digipeater, once connected
    bool dns = false;                //!< give the host's resolver the digipeater's DNS servers
    std::vector<std::string> routes; //!< more networks behind the digipeater, as "44.0.0.0/9"

    //! Throws std::invalid_argument, naming the parameter.
    HAMNET70_API void validate() const;
};

/*!
 * \brief A network interface of the host, for the mac block.
 * \ingroup hamnet70
 *
 * Message ports:
 * - `in`: IP packets for the host, as PDUs.
 * - `out`: IP packets from the host, numbered under the key `sequence`.
 * - `interface`: from the mac block. It sets addresses and routes, and acknowledges packets:
 *   the block stops reading while 32 are unacknowledged.
 *
 * If the interface is deleted, the block makes it again with its addresses and routes.
 */
class HAMNET70_API tun : public counting_block
{
public:
    using sptr = std::shared_ptr<tun>;

    //! Makes the interface. Throws std::runtime_error, with advice if privileges are missing.
    static sptr make(const tun_config& config);
};

} // namespace gr::hamnet70
