// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/llr.h"
#include "phy/format/ladder_layout.h"
#include "phy/rx/ladder/packet_estimate.h"

namespace gr::hamnet70::phy {

/// The exact likelihood ratio of each sent bit, by the gain and the noise at its own time.
Llrs demap(const PacketEstimate& estimate, const LadderLayout& layout, Mapping mapping);

/// Sets what is believed of the data symbols. `priors` is what the decoder tells of each sent bit,
/// or empty.
void infer_symbols(PacketEstimate& estimate,
                   const LadderLayout& layout,
                   Mapping mapping,
                   std::span<const Llr> priors);

} // namespace gr::hamnet70::phy
