// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio_check/observations.h"

#include <gnuradio/sync_block.h>
#include <mutex>

namespace gr::hamnet70::app {

/// Notes what a radio delivers on the stream input, what the receiver makes of it on the port
/// `frames`, and the radio's `tx_done`.
class Probe final : public gr::sync_block
{
public:
    Probe();

    /// A test burst is being handed over now.
    void begin_burst();
    bool burst_done() const;

    /// All since the last call.
    Observations take();

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star&) override;

private:
    void note_frame(const pmt::pmt_t& message);
    void note_tx_done(const pmt::pmt_t& message);

    mutable std::mutex d_seen_mutex;
    Observations d_seen;
};

} // namespace gr::hamnet70::app
