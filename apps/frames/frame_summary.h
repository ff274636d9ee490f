// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"
#include "frames/mesh_reading.h"
#include "link/wire/frame.h"

namespace gr::hamnet70::app {

/// What a listener would call a frame.
enum class FrameKind : uint8_t {
    data,
    turn,
    poll,
    beacon,
    connection,
    report,
    id,
    mesh,
    dmr,
    other,
    failed, ///< a packet that gave no frame
};

inline constexpr std::array<std::string_view, 11> frame_kind_names{
    "data", "turn", "poll", "beacon", "connection", "report", "id", "mesh", "dmr", "other", "failed"
};

inline std::string_view name_of(FrameKind kind)
{
    return frame_kind_names[static_cast<size_t>(kind)];
}
FrameKind kind_of(const link::Frame& frame);

/// What a frame carries, in a few words: "beacon", "IPv4 10.70.0.2 > 10.70.0.1 ICMP echo request".
/// It is one line of printable UTF-8, but may hold any such text from the air.
std::string summarise(const link::Frame& frame);

/// Nothing unless the frame holds a sound one.
std::optional<MeshReading> mesh_in(const link::Frame& frame);
std::optional<dmr::Frame> dmr_in(const link::Frame& frame);
/// "voice header", "voice", "terminator" or "data".
std::string_view burst_kind(const dmr::Frame& burst);

} // namespace gr::hamnet70::app
