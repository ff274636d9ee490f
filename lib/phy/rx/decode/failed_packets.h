// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/ldpc_code.h"
#include "phy/format/header.h"

#include <deque>

namespace gr::hamnet70::phy {

/// The soft bits of the ladder's packets that did not decode, kept for their repeats.
///
/// A repeat is known by its length and tag, and by soft bits that do not contradict those kept. It
/// may come in another MODCOD, if that has the same base graph.
class FailedPackets
{
public:
    /// The oldest make room, so all that fails between a packet and its repeat must fit: whole
    /// bursts, also those to other stations. 4 s of 256-QAM hold 3.2 million soft bits.
    static constexpr size_t max_bytes = 4'000'000;
    static constexpr size_t max_packets = 512;
    /// A full burst on the lowest rung, at 100 ksym/s or more. At lower rates it takes longer.
    static constexpr double max_age_s = 4;
    static constexpr double max_age_symbols = 400e3;

    explicit FailedPackets(double symbol_rate_hz)
        : d_max_age_symbols(std::max(max_age_symbols, max_age_s * symbol_rate_hz))
    {
    }

    /// Removes and returns what is held of the frame in `word`, which is empty if nothing is.
    Llrs take(const Header& header, const LdpcCode& code, double now_symbols, const Llrs& word);
    void keep(const Header& header, const LdpcCode& code, double now_symbols, Llrs word);

private:
    struct Entry {
        size_t frame_bytes;
        uint16_t tag;
        const BaseGraph* graph;
        double time_symbols;
        Llrs word;
    };

    Llrs remove(const std::deque<Entry>::iterator& entry);

    double d_max_age_symbols;
    std::deque<Entry> d_entries; ///< oldest first
    size_t d_bytes = 0;
};

/// Whether a packet's own soft bits speak for the frame that they gave together with earlier ones.
/// An earlier frame that shares its tag by chance must not be delivered in its place.
bool speaks_for(std::span<const Llr> soft, const LdpcCode& code, ByteView coded);

} // namespace gr::hamnet70::phy
