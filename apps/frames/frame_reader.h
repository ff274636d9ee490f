// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frames/frame_summary.h"
#include "link/wire/address_book.h"
#include "link/wire/stream.h"
#include "phy/rx/decode/reception.h"

#include <map>
#include <set>

namespace gr::hamnet70::app {

/// A packet from the air, as far as a listener can make sense of it.
struct FrameReading {
    phy::SignalReport signal;
    FrameKind kind = FrameKind::failed;
    Bytes bytes;                      ///< CRC included; empty if the packet failed
    size_t size = 0;                  ///< as the packet's header gave it; 0 if that is not known
    std::optional<link::Frame> frame; ///< nothing if it failed, or is too short for its header
    /// What the byte of sequence numbers holds, where the connection has selective repeat.
    std::optional<uint8_t> connection;
    bool is_repeat = false; ///< its data has been on the air before
};

/// Follows the connections on a channel, since what a frame means depends on those before it.
class FrameReader
{
public:
    /// The frame has a good CRC; its link header need not make sense.
    FrameReading read(ByteView bytes, const phy::SignalReport& signal);

private:
    /// One direction of a connection.
    struct Flow {
        std::optional<uint8_t> connection;
        bool is_numbered = false; ///< known to use Go-Back-N
        link::PerLane<std::optional<int64_t>> sent_to;
        /// A hash of what each sequence number that may still be repeated has carried.
        std::array<std::optional<size_t>, link::sequence_modulus> numbered;

        bool repeats(const link::Chunk& chunk);
        bool repeats(const link::Frame& frame);
    };

    void follow(FrameReading& heard);
    bool repeats_mesh_packet(const link::Frame& frame);

    link::AddressBook d_address_book;
    std::map<std::pair<link::Address, link::Address>, Flow> d_flows;
    std::set<std::pair<link::Address, Bytes>> d_mesh_packets; ///< each sender's MICs
};

} // namespace gr::hamnet70::app
