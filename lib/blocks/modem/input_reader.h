// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <gnuradio/block.h>

namespace gr::hamnet70 {

/// Reads a block's only input, and tells when it ends.
///
/// GNU Radio does not call a block again once it has consumed everything, so a block cannot act on
/// the end of its input. This hands out every sample at once but leaves the newest unconsumed,
/// which earns one more call when the upstream block is done.
class InputReader
{
public:
    struct Portion {
        phy::SampleView samples;
        uint64_t first; ///< its place in the stream
        bool is_last;
    };

    explicit InputReader(gr::block& block) : d_block(block) {}

    /// For forecast().
    int required() const;

    /// The samples that are new.
    Portion peek(const void* items, int available) const;

    /// Call it after reading the portion's tags.
    void consume(const Portion& portion);

private:
    bool holds_one() const;

    gr::block& d_block;
    std::weak_ptr<gr::buffer_reader> d_holder; ///< the input in which a sample was left
};

} // namespace gr::hamnet70
