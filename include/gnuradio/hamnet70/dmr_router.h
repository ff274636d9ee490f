// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <vector>

namespace gr::hamnet70 {

/// Tracks the DMR stream on each slot of each repeater, and copies each frame to the repeaters that
/// carry its talkgroup, or to the one where the called user was last heard.
///
/// - `in`: DMRD datagrams as PDUs of 53 or 55 bytes, from a HomeBrew Server or Client, from a
///   Station's `connectionless_out`, or from anywhere else. A repeater that has not logged in is
///   taken on when it is announced or heard, if the config has a place for its id. PDUs whose
///   `protocol_id` is not 0xF9 are passed over.
/// - `out`: a PDU for each target, with `repeater_id` and `protocol_id`. If the target's own PDUs
///   had a `src`, that callsign is `dst`. One for a HomeBrew Client has `connection_name`.
/// - `events`: dictionaries whose `event` is `stream_start`, `stream_end` or `hang_time_expired`,
///   with `repeater_id` and `slot`.
///
/// The counters are `repeaters`, `users`, `streams`, `forwarded`, and drops by cause.
class HAMNET70_API dmr_router : public counting_block
{
public:
    using sptr = std::shared_ptr<dmr_router>;

    /// \param config an HBlink4 JSON file with talkgroup lists and times; if empty, every
    /// repeater carries everything
    /// \param repeaters ids that get calls even before they have been heard
    static sptr make(const std::string& config = "", const std::vector<uint32_t>& repeaters = {});
};

} // namespace gr::hamnet70
