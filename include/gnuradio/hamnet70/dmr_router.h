// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

#include <vector>

namespace gr::hamnet70 {

/// Tracks DMR streams by repeater and slot, and copies each frame to the repeaters that get it.
///
/// - `in`: DMRD datagrams as u8vector PDUs, from homebrew_server or anywhere else. A repeater that
/// has
///   not logged in is taken on when it is heard, if the config has a place for its id.
/// - `out`: a PDU for each target, with `repeater_id`, `protocol_id` and, where that repeater's own
/// PDUs
///   had a `src`, that callsign as `dst`.
/// - `events`: dictionaries whose `event` is `stream_start`, `stream_end` or `hang_time_expired`.
class HAMNET70_API dmr_router : public counting_block
{
public:
    using sptr = std::shared_ptr<dmr_router>;

    /// \param config path of an HBlink4 JSON config; if empty, every repeater carries everything
    /// \param repeaters ids that get calls even before they have been heard
    static sptr make(const std::string& config = "", const std::vector<uint32_t>& repeaters = {});
};

} // namespace gr::hamnet70
