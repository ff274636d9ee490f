// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/node.h"

#include <algorithm>
#include <gtest/gtest.h>

namespace gr::hamnet70::mesh {

inline void PrintTo(Reason reason, std::ostream* out) { *out << name(reason); }

/// Spaces are ignored.
inline Bytes hex(std::string text)
{
    std::erase(text, ' ');
    return from_hex(text).value();
}

inline Packet packet_of(const std::string& text)
{
    const auto packet = Packet::parse(hex(text));
    EXPECT_EQ(packet.refusal(), std::nullopt) << text;
    return *packet;
}

inline Key key_of(uint8_t filler)
{
    Key key{};
    key.fill(filler);
    return key;
}

inline PublicKey public_key_of(uint8_t filler) { return Identity(key_of(filler)).public_key(); }

/// T_frame and W_min are 100 ms, and D_ack a quarter of that.
inline const Timing test_timing{ .airtime = seconds(0.1),
                                 .empty_airtime = seconds(0.002),
                                 .turnaround = {} };
inline constexpr Time start{};

inline Time at(double time_s) { return start + seconds(time_s); }

inline FrameCounterSource counting_from(uint32_t first)
{
    return [next = first](uint32_t at_least) mutable {
        next = std::max(next, at_least);
        return std::optional(next++);
    };
}

} // namespace gr::hamnet70::mesh
