// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Appends the 16-bit CRC before the Whitener, or checks it at the end of the receiver's stages.
///
/// - `in`, `out`: PDUs of bytes. Their keys pass through. A CRC can be appended to text too.
/// - `failed`: the frames whose CRC is wrong.
/// - `text`: each frame that passes the check, without its CRC, as text.
///
/// The counters are `pdus`, `crc_failures` and `malformed`.
class HAMNET70_API frame_check : public counting_block
{
public:
    using sptr = std::shared_ptr<frame_check>;

    /// \param mode check, strip (check and remove) or append
    static sptr make(const std::string& mode = "check");
};

} // namespace gr::hamnet70
