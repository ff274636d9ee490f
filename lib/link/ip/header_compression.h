// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/ip/ip_packet.h"

// Shrinks the IP, UDP and RTP headers of a call from 40 or 60 bytes to 3. As in RFC 5225, both ends
// keep the last header of each flow and how it changes, and only surprises are sent. The stream
// loses nothing and keeps its order, so none of that RFC's recovery is needed.

namespace gr::hamnet70::link {

/// What both ends know of a flow: its headers as 16-bit words, with lengths and checksums as 0.
struct HeaderContext {
    static constexpr size_t count = 8;

    std::vector<uint16_t> words;
    std::vector<uint16_t> steps; ///< by which each changed the last time

    uint16_t expected(size_t index) const
    {
        return static_cast<uint16_t>(words[index] + steps[index]);
    }
    void begin(std::vector<uint16_t> first);
    void advance(const std::vector<uint16_t>& next);
};

class HeaderCompressor
{
public:
    /// What goes into the stream for this packet, which may be the packet itself.
    Bytes compress(ByteView packet);

private:
    struct Flow {
        uint64_t hash = 0;
        uint64_t last_used = 0;
        unsigned until_whole = 0;
        HeaderContext context;
    };

    std::array<Flow, HeaderContext::count> d_flows;
    uint64_t d_packets = 0;
};

class HeaderDecompressor
{
public:
    /// Nothing if it is malformed, or its flow is not known.
    std::optional<Bytes> decompress(ByteView item);

private:
    std::array<HeaderContext, HeaderContext::count> d_contexts;
};

/// For a listener: the item without the byte that names its flow, or nothing if it is compressed.
std::optional<ByteView> whole_packet_in(ByteView item);

} // namespace gr::hamnet70::link
