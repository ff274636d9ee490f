// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// XORs each frame with a fixed pseudo-random key, so that runs of equal bytes do not become runs
/// of equal symbols. The same block undoes it after the decoder.
///
/// - `in`, `out`: PDUs of bytes. Their keys pass through.
///
/// The counters are `pdus` and `malformed`.
class HAMNET70_API whitener : public counting_block
{
public:
    using sptr = std::shared_ptr<whitener>;

    static sptr make();
};

} // namespace gr::hamnet70
