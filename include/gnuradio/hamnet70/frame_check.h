// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Checks or appends the CRC of u8vector PDUs, from port `in` to port `out`; keys pass through.
/// Frames that fail leave by port `failed`.
class HAMNET70_API frame_check : public counting_block
{
public:
    using sptr = std::shared_ptr<frame_check>;

    /// \param mode check, strip (check and remove) or append
    static sptr make(const std::string& mode = "check");
};

} // namespace gr::hamnet70
