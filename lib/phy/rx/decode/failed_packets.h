// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/fec/ldpc/ldpc_code.h"
#include "phy/format/header.h"

#include <deque>

namespace gr::hamnet70::phy {

/// The soft bits of the ladder's packets that did not decode, kept for their repeats.
///
/// A repeat is known by its length and tag. It may come in another MODCOD, if that has the same
/// base graph.
class FailedPackets
{
public:
    /// Two full bursts. A word has at most 80 kB, and the oldest makes room.
    static constexpr size_t capacity = 32;
    /// 4 s at 100 ksym/s: a full burst on the lowest rung.
    static constexpr double max_age_symbols = 400e3;

    /// Removes and returns what is held of this frame, which is empty if nothing is.
    Llrs take(const Header& header, const LdpcCode& code, double now_symbols);
    void keep(const Header& header, const LdpcCode& code, double now_symbols, Llrs word);

private:
    struct Entry {
        size_t frame_bytes;
        uint16_t tag;
        const BaseGraph* graph;
        double time_symbols;
        Llrs word;
    };

    std::deque<Entry> d_entries; ///< oldest first
};

} // namespace gr::hamnet70::phy
