// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <vector>

namespace gr::hamnet70 {

/// Lets DMR repeaters and hotspots (MMDVMHost, DMRGateway) log in over UDP. Connect it both ways to
/// a DMR Router, or to the connectionless ports of a Station that has the router at its far end.
///
/// - `out`: the DMRD datagrams of repeaters that have logged in, as PDUs with `repeater_id` and
///   `protocol_id`. In order with those come PDUs whose `event` is `policy` (after a login or new
///   options) or `logout`. They are empty, unless they hold an announcement for a Station.
/// - `in`: DMRD datagrams. Each is sent to the repeater whose id it holds.
///
/// Repeaters are logged out once the flowgraph has stood still for three seconds, or ends. The
/// counters are `repeaters`, `logins`, `frames_in`, `frames_out`, and drops by cause.
class HAMNET70_API homebrew_server : public counting_block
{
public:
    using sptr = std::shared_ptr<homebrew_server>;

    /// \param config an HBlink4 JSON file with the addresses to listen on, passphrases, patterns
    /// and the blacklist. No passphrase is built in. \param announce if `out` leads to a Station or
    /// a MAC, tell the router beyond the radio link who is logged in, so that a repeater gets calls
    /// before it has spoken
    static sptr make(const std::string& config, bool announce);
    /// One that announces.
    static sptr make(const std::string& config);

    /// The UDP ports that it listens on, that of IPv4 first.
    virtual std::vector<int> ports() const = 0;
};

} // namespace gr::hamnet70
