// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <vector>

namespace gr::hamnet70 {

/// Lets DMR repeaters and hotspots log in over UDP with the HomeBrew protocol.
///
/// - `out`: their DMRD datagrams as u8vector PDUs, and in order with those, empty PDUs whose
/// `event` is
///   `policy` or `logout`. dmr_router takes both.
/// - `in`: DMRD datagrams, each sent to the repeater whose id it holds.
class HAMNET70_API homebrew_server : public counting_block
{
public:
    using sptr = std::shared_ptr<homebrew_server>;

    /// \param config path of an HBlink4 JSON config, which has the addresses and passphrases
    static sptr make(const std::string& config);

    /// The UDP ports that it listens on, that of IPv4 first.
    virtual std::vector<int> ports() const = 0;
};

} // namespace gr::hamnet70
