// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <string>

namespace gr::hamnet70 {

/// Logs in to another DMR master as a repeater, and logs in again whenever that is lost.
///
/// - `out`: the master's DMRD datagrams as u8vector PDUs, and in order with those, empty PDUs whose
///   `event` is `policy` (logged in) or `logout`. All have `connection_name`. dmr_router takes
///   both.
/// - `in`: DMRD datagrams for the master. A PDU that dmr_router meant for another target is passed
///   over.
class HAMNET70_API homebrew_client : public counting_block
{
public:
    using sptr = std::shared_ptr<homebrew_client>;

    /// \param config path of an HBlink4 JSON config
    /// \param name that of an entry in its `outbound_connections`; may be empty if there is only
    /// one
    static sptr make(const std::string& config, const std::string& name = "");

    virtual bool is_connected() const = 0;
};

} // namespace gr::hamnet70
