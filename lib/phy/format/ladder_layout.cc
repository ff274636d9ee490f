// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/ladder_layout.h"

#include "phy/format/ladder_head.h"
#include "phy/format/modulation.h"
#include "phy/format/whitening.h"

#include <numeric>

namespace gr::hamnet70::phy {
namespace {

/// Near the golden section, whose multiples spread most evenly.
size_t interleaver_step(size_t symbols)
{
    size_t step = symbols * 382 / 1000;
    while (std::gcd(step, symbols) != 1)
        step++;
    return step;
}

} // namespace

LadderLayout::LadderLayout(const Header& header)
    : known(ladder_head(header)), places(header.data_symbols())
{
    const size_t head = known.size();
    known.resize(header.packet_symbols());

    const size_t pilots = known.size() - head - places.size();
    Bytes key((pilots + 7) / 8);
    whiten(key);
    for (size_t pilot = 0; pilot < pilots; pilot++) {
        const size_t place = std::min(head + (pilot + 1) * (pilot_run + 1), known.size()) - 1;
        known[place] = key[pilot / 8] >> (7 - pilot % 8) & 1 ? -1.0F : 1.0F;
    }

    const size_t step = interleaver_step(places.size());
    size_t slot = 0;
    for (uint32_t& place : places) {
        place = static_cast<uint32_t>(head + slot + slot / pilot_run);
        slot += step;
        slot -= slot >= places.size() ? places.size() : 0;
    }
}

float value_of_level(unsigned level, Mapping mapping)
{
    const int highest = (1 << bits_per_axis(mapping)) - 1;
    return half_distance(mapping) * static_cast<float>(2 * static_cast<int>(level) - highest);
}

} // namespace gr::hamnet70::phy
