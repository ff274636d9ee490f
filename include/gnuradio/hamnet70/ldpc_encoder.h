// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>

namespace gr::hamnet70 {

/// Codes a whitened frame for an LDPC MODCOD, in place of the Convolutional Encoder.
///
/// - `in`: PDUs of bytes from the Whitener. The key `modcod` picks a frame's MODCOD.
/// - `out`: PDUs of coded bits, packed, for the Burst Framer. Keys pass through, and `modcod`,
///   `frame_bytes` and `tag` are set.
///
/// The counters are `pdus` and `malformed`.
class HAMNET70_API ldpc_encoder : public counting_block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;

    /// \param modcod for PDUs that name none
    static sptr make(const std::string& modcod = "qpsk-1/2");

    virtual void set_modcod(const std::string& modcod) = 0;
    virtual std::string modcod() const = 0;
};

} // namespace gr::hamnet70
