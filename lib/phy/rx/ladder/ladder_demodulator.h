// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/detect/baseband.h"
#include "phy/rx/ladder/demapper.h"
#include "phy/rx/ladder/echoes.h"
#include "phy/rx/ladder/gain_tracker.h"

namespace gr::hamnet70::phy {

/// What a whole packet tells of its channel, beyond the acquisition.
struct PacketQuality {
    double noise = 1;     ///< N0 / Es behind the equaliser, distortion included
    double frequency = 0; ///< radians a symbol
    double power = 1;
};

/// One packet of the ladder, from samples to soft bits.
///
/// The channel is first estimated from head and pilots, and then from what the data symbols most
/// likely are. The decoder's opinion can improve that, and the decoded frame makes it exact.
class LadderDemodulator
{
public:
    /// The baseband holds clock_margin_symbols more than the packet. `noise` is the head's.
    LadderDemodulator(const Baseband& baseband, const Header& header, float noise);

    /// In the order in which the bits are sent.
    Llrs soft_bits() const { return demap(d_estimate, d_layout, d_mapping); }

    /// Estimates the channel again, with what the decoder tells of each sent bit.
    void refine(std::span<const Llr> priors);

    /// Likewise, with the symbols of the whole packet.
    void confirm(Samples sent);

    /// By head and pilots alone until confirm(), since decisions would flatter it.
    const PacketQuality& quality() const { return d_quality; }

    /// The synchronised data symbols, at unit power and in the order of the code word.
    Samples data_symbols() const;

private:
    void fit_channel();
    void fit_echoes(size_t rows);
    void assess();

    Mapping d_mapping;
    LadderLayout d_layout;
    Samples d_raw; ///< before the equaliser
    CarrierPath d_carrier;
    Echoes d_echoes;
    bool d_has_echoes = false;
    PacketEstimate d_estimate;
    PacketQuality d_quality;
};

} // namespace gr::hamnet70::phy
