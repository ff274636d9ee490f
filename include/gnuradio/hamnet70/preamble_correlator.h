// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// The receiver's first stage: puts out the channel at two samples a symbol, and tags preambles.
///
/// A `preamble` tag stands shortly after its preamble, so that no sample has to wait for it. Its
/// dictionary has `start` (the first symbol's place in samples from the tag, so negative),
/// `frequency` (radians a symbol), `phase` (radians, at the middle symbol), `level_dbfs` and
/// `esn0_db`.
class HAMNET70_API preamble_correlator : public counting_block
{
public:
    using sptr = std::shared_ptr<preamble_correlator>;

    /// The parameters are those of receiver::make().
    static sptr make(double sample_rate = 400e3, double symbol_rate = 100e3, double offset = 0);
};

} // namespace gr::hamnet70
