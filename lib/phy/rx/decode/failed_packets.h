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
    /// 4 s at 100 ksym/s: a full burst on the lowest rung.
    static constexpr double max_age_symbols = 400e3;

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

    std::deque<Entry> d_entries; ///< oldest first
    size_t d_bytes = 0;
};

} // namespace gr::hamnet70::phy
