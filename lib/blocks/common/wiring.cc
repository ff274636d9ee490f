// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/wiring.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/hamnet70/counting_block.h>
#include <gnuradio/tagged_stream_block.h>

namespace gr::hamnet70 {
namespace {

/// Bounds the walks, whose paths may part and meet again.
constexpr int max_blocks_between = 12;

struct Backlog {
    uint64_t read;
    double unread;
    bool is_from_transmitter;
};

/// Buffers are read in the direction of the flow, so that a sample that moves is not missed.
Backlog backlog_of(gr::buffer_reader& input, double offset_hz, int depth)
{
    const gr::block_sptr feeder = input.buffer()->link();
    const auto* source = dynamic_cast<const CommittingSource*>(feeder.get());
    const uint64_t committed = source != nullptr ? source->start_of(offset_hz) : 0;
    Backlog before{ .is_from_transmitter = source != nullptr };
    const int ports = depth < max_blocks_between ? feeder->detail()->ninputs() : 0;
    for (int port = 0; port < ports && !before.is_from_transmitter; port++)
        before = backlog_of(*feeder->detail()->input(port), offset_hz, depth + 1);
    const double owed = before.is_from_transmitter ? before.unread * feeder->relative_rate() : 0;
    const gr::thread::scoped_lock lock(*input.mutex());
    const uint64_t end = source != nullptr ? committed : input.buffer()->nitems_written();
    return { input.nitems_read(), owed + end - input.nitems_read(), before.is_from_transmitter };
}

/// `rate` is the block's output items for each sample of the source.
void find_obstacles(const gr::block& block, double rate, int depth, Obstacles& found)
{
    const auto narrow = [&](const gr::block& tagged, const gr::block& owner, double items) {
        const double longest = (owner.detail()->output(0)->bufsize() - 1) / items;
        if (!found.bottleneck || longest < found.bottleneck->longest_burst)
            found.bottleneck = { longest, tagged.name(), owner.name(), items };
    };
    if (depth == max_blocks_between || block.detail()->noutputs() == 0)
        return;
    const gr::buffer_sptr output = block.detail()->output(0);
    for (size_t reader = 0; reader < output->nreaders(); reader++) {
        const gr::block_sptr next = output->reader(reader)->link();
        if (dynamic_cast<const counting_block*>(next.get()) != nullptr)
            continue;
        const bool has_output = next->detail()->noutputs() > 0;
        const double next_rate = rate * next->relative_rate();
        // Less than this lies within a burst's silent tail.
        constexpr int harmless_samples = 24;
        if (has_output && next->output_multiple_set() &&
            next->output_multiple() > harmless_samples * next_rate)
            found.holds_back = next->name();
        if (dynamic_cast<const gr::tagged_stream_block*>(next.get()) != nullptr) {
            narrow(*next, block, rate);
            if (has_output) // GNU Radio lets a block fill only half of its buffer at a time
                narrow(*next, *next, 2 * next_rate);
        }
        find_obstacles(*next, next_rate, depth + 1, found);
    }
}

} // namespace

bool is_wired(gr::block& block, const pmt::pmt_t& output_port)
{
    return !pmt::is_null(block.message_subscribers(output_port));
}

bool is_wired_to(gr::block& block, const pmt::pmt_t& output_port, const char* input_port)
{
    for (auto rest = block.message_subscribers(output_port); pmt::is_pair(rest);
         rest = pmt::cdr(rest))
        if (pmt::eq(pmt::cdr(pmt::car(rest)), pmt::mp(input_port)))
            return true;
    return false;
}

bool input_has_ended(const gr::block& block)
{
    const auto input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done();
}

uint64_t start_in_input(const gr::block& block, double offset_hz)
{
    const Backlog backlog = backlog_of(*block.detail()->input(0), offset_hz, 0);
    return backlog.read + std::llround(std::max(backlog.unread, 0.0));
}

Obstacles obstacles_behind(const gr::block& source)
{
    Obstacles found;
    find_obstacles(source, 1, 0, found);
    return found;
}

} // namespace gr::hamnet70
