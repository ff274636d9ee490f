// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Codes u8vector PDUs with the K=7 code at rate 3/4, from port `in` to port `out`; keys pass
/// through.
class HAMNET70_API convolutional_encoder : public counting_block
{
public:
    using sptr = std::shared_ptr<convolutional_encoder>;

    static sptr make();
};

} // namespace gr::hamnet70
