// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Decodes the punctured K=7 code, from port `in` to port `out`; keys pass through.
///
/// It takes f32vector PDUs of soft bits at any scale, positive for 1, or u8vector PDUs of packed
/// bits.
class HAMNET70_API viterbi_decoder : public counting_block
{
public:
    using sptr = std::shared_ptr<viterbi_decoder>;

    static sptr make();
};

} // namespace gr::hamnet70
