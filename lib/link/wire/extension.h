// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

namespace gr::hamnet70::link {

inline constexpr uint8_t extension_version = 1;

/// What one end of a connection tells the other in a Connectionless frame of protocol 0xFA.
/// A client's first report is also its announcement that it knows the extensions.
struct Report {
    bool wants_report = false;     ///< the sender has had none yet
    bool short_bursts = false;     ///< someone is using voice: keep bursts short
    std::optional<double> esn0_db; ///< at which the sender hears us, in steps of 0.25 dB

    bool operator==(const Report&) const = default;
};

/// The frame's payload, with its protocol byte.
Bytes serialise(const Report& report);
std::optional<Report> parse_report(ByteView payload);

/// Comes before a beacon while several stations want to answer. Each draws a number below `crowd`,
/// and answers in that slot if there is one.
struct Slots {
    unsigned count = 1;
    unsigned crowd = 1; ///< at least `count`

    bool operator==(const Slots&) const = default;
};

/// The payload of a Connectionless frame of protocol 0xFA, from the digipeater to itself, so that
/// it concerns no station that does not know it.
Bytes serialise(const Slots& slots);
std::optional<Slots> parse_slots(ByteView payload);

/// A piece of an IP packet in a Data frame of protocol 0xFA. Go-Back-N keeps the pieces in order,
/// so they need no number.
struct Segment {
    bool first = false;
    bool last = false;
    ByteView data;
};

inline constexpr size_t segment_header_bytes = 2;

/// The frame's payload, with its protocol byte.
Bytes serialise(const Segment& segment);
/// The result points into the payload.
std::optional<Segment> parse_segment(ByteView payload);

} // namespace gr::hamnet70::link
