// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Protects a whitened frame with the K=7 code, punctured to rate 3/4. It adds six tail bits and
/// pads to whole bytes.
///
/// - `in`, `out`: PDUs of bytes. Their keys pass through.
///
/// The counters are `pdus` and `malformed`.
class HAMNET70_API convolutional_encoder : public counting_block
{
public:
    using sptr = std::shared_ptr<convolutional_encoder>;

    static sptr make();
};

} // namespace gr::hamnet70
