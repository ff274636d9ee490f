// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// XORs u8vector PDUs with the whitening key, from port `in` to port `out`; keys pass through.
/// The same block undoes the whitening.
class HAMNET70_API whitener : public counting_block
{
public:
    using sptr = std::shared_ptr<whitener>;

    static sptr make();
};

} // namespace gr::hamnet70
