// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Decodes the LDPC MODCODs, from port `in` to port `out`; keys pass through.
///
/// It takes f32vector PDUs of log-likelihood ratios in nats, positive for 1, or u8vector PDUs of
/// packed bits, with the keys `modcod` and `frame_bytes`. A frame comes out, still whitened, only
/// if the code's checks hold and it matches the key `tag`, where there is one. The key `iterations`
/// is added.
class HAMNET70_API ldpc_decoder : public counting_block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;

    static sptr make(int max_iterations = 60);
};

} // namespace gr::hamnet70
