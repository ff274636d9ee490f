// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Decodes the K=7 code at rate 3/4.
///
/// - `in`: PDUs of floats (soft bits at any scale, positive for 1) or of bytes (packed bits).
/// - `out`: PDUs of bytes, still whitened. Their keys pass through.
///
/// The counters are `pdus` and `malformed`.
class HAMNET70_API viterbi_decoder : public counting_block
{
public:
    using sptr = std::shared_ptr<viterbi_decoder>;

    static sptr make();
};

} // namespace gr::hamnet70
