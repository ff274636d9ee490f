// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/fft.h"
#include "phy/rx/demodulate/echoes.h"

namespace gr::hamnet70::phy {

/// Undoes echoes, by the linear filter of least mean square error.
///
/// What is believed of the symbols has been taken out with its echoes already. So the filter works
/// on the residual, and the surer the beliefs, the less noise it adds. The belief about a symbol
/// has no part in that symbol's own result.
class Equaliser
{
public:
    /// Sets the received symbols and the blocks' lifts. `extra` is each block's noise beyond its
    /// floor. Nothing is ever known of the symbols from `packet_end` on.
    void equalise(const Echoes& echoes,
                  const Residual& residual,
                  size_t packet_end,
                  std::span<const float> extra,
                  PacketEstimate& estimate);

    /// The power of the path without echoes that would carry as much as these do in a block, in
    /// noise of the given power.
    float worth(const Echoes& echoes, size_t block, float noise);

private:
    Fft& fft_for(const Echoes& echoes) { return echoes.move() ? d_short : d_long; }
    void find_response(const Echoes& echoes, size_t first_block, size_t last_block);

    // The inverse of an echo dies away slowly, so frames are much longer than the channel.
    Fft d_long{ 512 };
    Fft d_short{ 256 };
    SplitSamples d_response;
};

} // namespace gr::hamnet70::phy
