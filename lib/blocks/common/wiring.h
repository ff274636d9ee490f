// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <optional>

namespace gr::hamnet70 {

// What a running block can learn of the flowgraph around it.

bool is_wired(gr::block& block, const pmt::pmt_t& output_port);

/// Whether the message output leads straight to an input of that name.
bool is_wired_to(gr::block& block, const pmt::pmt_t& output_port, const char* input_port);

/// Whether whatever feeds the block's first stream input has ended.
bool input_has_ended(const gr::block& block);

/// A transmitter, as the blocks behind it see it.
class CommittingSource
{
public:
    virtual ~CommittingSource() = default;
    /// The place in its output from which its bursts have this offset or, if it is yet to be set,
    /// could have it. Any thread may ask.
    virtual uint64_t start_of(double offset_hz) const = 0;
};

/// Where a new offset begins in the block's first input: behind all that has been made for it or,
/// if one of our transmitters feeds it, behind all that was sent before. Any thread may ask.
uint64_t start_in_input(const gr::block& block, double offset_hz);

/// What the blocks behind a source of bursts cannot do with them.
struct Obstacles {
    /// The name of one that works in whole blocks of samples, and so keeps the end of a burst.
    std::string holds_back;

    /// A tagged-stream block needs each burst whole in the buffers before and behind it.
    struct Bottleneck {
        double longest_burst; ///< in the source's samples
        std::string block;
        std::string buffer_owner;
        double buffer_items_a_sample;
    };
    std::optional<Bottleneck> bottleneck;
};

Obstacles obstacles_behind(const gr::block& source);

} // namespace gr::hamnet70
