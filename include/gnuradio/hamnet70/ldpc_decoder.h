// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Decodes the LDPC MODCODs, in place of the Viterbi Decoder.
///
/// - `in`: PDUs of floats from the Header Decoder's `ldpc` (log-likelihood ratios in nats, positive
///   for 1) or of bytes (packed bits), with the keys `modcod` and `frame_bytes`.
/// - `out`: the frame, still whitened, if the code's checks hold and it matches the key `tag`,
///   where there is one. Keys pass through, and `iterations` is added.
/// - `failed`: the PDUs that gave no frame, as they came in.
///
/// The counters are `pdus`, `failed` and `malformed`.
class HAMNET70_API ldpc_decoder : public counting_block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;

    /// \param max_iterations before it gives up on a packet
    static sptr make(int max_iterations = 60);
};

} // namespace gr::hamnet70
