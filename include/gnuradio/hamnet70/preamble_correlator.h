// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// The receiver's first stage: it picks out the channel, and finds and measures preambles.
///
/// The output is the channel at two samples a symbol, for the Header Decoder. A `preamble` tag
/// stands shortly after each preamble, so that no sample has to wait for it. Its dictionary has
/// `start` (the first symbol's place in samples from the tag, so negative), `frequency` (radians a
/// symbol), `phase` (radians, at the middle symbol), `level_dbfs` and `esn0_db`.
///
/// The counters are `preambles` and `bad_samples`.
class HAMNET70_API preamble_correlator : public counting_block
{
public:
    using sptr = std::shared_ptr<preamble_correlator>;

    /// \param sample_rate in Hz; any rate from two samples a symbol up
    /// \param symbol_rate in Hz
    /// \param offset where the signal lies, in Hz from the centre
    static sptr make(double sample_rate = 400e3, double symbol_rate = 100e3, double offset = 0);

    /// It waits for the end of the burst, as a `packet_len` tag tells it. In a stream without such
    /// tags it waits for as long as the last packet found could last.
    virtual void set_offset(double offset) = 0;
    virtual double offset() const = 0;
};

} // namespace gr::hamnet70
