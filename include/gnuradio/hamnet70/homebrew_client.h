// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <string>

namespace gr::hamnet70 {

/// Logs in to another DMR master as a repeater, sends its options, and logs in again whenever that
/// is lost. Connect it both ways to a DMR Router, or use it alone.
///
/// - `out`: the master's DMRD datagrams, as PDUs with `connection_name` and with our `radio_id` as
///   `repeater_id`. In order with those come empty PDUs whose `event` is `policy` (logged in) or
///   `logout`.
/// - `in`: DMRD datagrams for the master, which go out under our `radio_id`. A PDU whose
///   `repeater_id` or `connection_name` is another's is passed over.
///
/// It logs out once the flowgraph has stood still for three seconds, or ends. The counters are
/// `logins`, `failures`, `frames_in`, `frames_out`, and drops by cause.
class HAMNET70_API homebrew_client : public counting_block
{
public:
    using sptr = std::shared_ptr<homebrew_client>;

    /// \param config an HBlink4 JSON file whose `outbound_connections` have the address,
    /// `radio_id`, passphrase and options
    /// \param name that of one of them; it may be empty if there is only one
    static sptr make(const std::string& config, const std::string& name = "");

    /// Whether it is logged in now.
    virtual bool is_connected() const = 0;
};

} // namespace gr::hamnet70
