// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/input_reader.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::hamnet70 {

// A flowgraph that is started again has new buffers; one that is unlocked keeps them.
bool InputReader::holds_one() const { return d_holder.lock() == d_block.detail()->input(0); }

int InputReader::required() const
{
    const auto input = d_block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return holds_one() && !input->done() ? 2 : 1;
}

InputReader::Portion InputReader::peek(const void* items, int available) const
{
    const size_t held = holds_one() && available > 0 ? 1 : 0;
    const phy::SampleView all(static_cast<const phy::Sample*>(items), available);
    const auto input = d_block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return { all.subspan(held), d_block.nitems_read(0) + held,
             input->done() && input->items_available() == available };
}

void InputReader::consume(const Portion& portion)
{
    const uint64_t end = portion.first + portion.samples.size();
    const uint64_t unconsumed = end - d_block.nitems_read(0);
    d_holder = portion.is_last || unconsumed == 0 ? nullptr : d_block.detail()->input(0);
    d_block.consume_each(
        static_cast<int>(portion.is_last || unconsumed == 0 ? unconsumed : unconsumed - 1));
}

} // namespace gr::hamnet70
