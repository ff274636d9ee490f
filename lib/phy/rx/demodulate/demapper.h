// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/convolutional/convolutional_code.h"
#include "phy/fec/ldpc/llr.h"
#include "phy/format/modcod.h"
#include "phy/rx/demodulate/packet_estimate.h"

namespace gr::hamnet70::phy {

// These take the data symbols in the order of the code word.

/// The likelihood ratio of each bit of a packet of the ladder, by the nearest point on each side.
void demap_nearest(const Symbols& symbols, Mapping mapping, Llrs& llrs);

/// The same by all points, which gains up to a tenth of a decibel for several times the work.
void demap_exact(const Symbols& symbols, Mapping mapping, Llrs& llrs);

/// The same for a standard packet.
void demap_standard(const Symbols& symbols, Mapping mapping, SoftBits& soft);

/// From nats for the bits of a standard packet, positive for 0, to the ladder's order and signs.
Llrs priors_of_standard(std::span<const float> nats, Mapping mapping);

/// `priors` is what the decoder tells of each sent bit, or empty.
void judge(const Symbols& symbols,
           Mapping mapping,
           std::span<const Llr> priors,
           Verdicts& verdicts);

} // namespace gr::hamnet70::phy
