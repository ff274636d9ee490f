// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/counters.h"
#include "link/ip/header_compression.h"
#include "link/wire/stream.h"

#include <map>

namespace gr::hamnet70::link {

/// The receiving half of one stream: turns chunks, in any order and with any overlap, into packets
/// in the order in which they were sent.
class StreamReceiver
{
public:
    explicit StreamReceiver(Counters& counters) : d_counters(counters) {}

    /// The packets that this chunk completes. Each has a whole IP header.
    std::vector<Bytes> add(const Chunk& chunk);
    Receipt receipt() const;

private:
    struct Early {
        size_t continued = 0;
        Bytes data;
    };

    void keep(int64_t begin, const Chunk& chunk);
    void consume(int64_t begin, size_t continued, ByteView data, std::vector<Bytes>& packets);
    void extract(ByteView data, std::vector<Bytes>& packets);

    Counters& d_counters;
    int64_t d_complete_to = 0;
    std::map<int64_t, Early> d_early; ///< beyond a gap, by where they begin
    size_t d_early_bytes = 0;
    Bytes d_partial;
    HeaderDecompressor d_decompressor;
    bool d_astray = false; ///< until a chunk shows where a packet begins
};

} // namespace gr::hamnet70::link
