// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Codes whitened frames for an LDPC MODCOD, from port `in` to port `out`.
///
/// The key `modcod` picks a frame's MODCOD. Keys pass through, and those that burst_framer needs
/// are set: `modcod`, `frame_bytes` and `tag`.
class HAMNET70_API ldpc_encoder : public counting_block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;

    /// \param modcod for PDUs that name none
    static sptr make(const std::string& modcod = "qpsk-1/2");
};

} // namespace gr::hamnet70
