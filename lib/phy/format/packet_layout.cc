// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/packet_layout.h"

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

/// Symbol j goes to slot j * step, modulo their number.
std::vector<uint32_t> interleaved_places(size_t head, size_t symbols)
{
    constexpr size_t lanes = 64; // each follows from the one so far before it, which vectorises
    const auto count = static_cast<int32_t>(symbols);
    const size_t step = interleaver_step(symbols);
    const auto following = [count](uint32_t slot, size_t distance) {
        const int32_t beyond = static_cast<int32_t>(slot + distance) - count;
        return static_cast<uint32_t>(beyond < 0 ? beyond + count : beyond);
    };
    std::vector<uint32_t> slots(symbols);
    for (size_t j = 1; j < std::min(lanes, symbols); j++)
        slots[j] = following(slots[j - 1], step);
    const size_t long_step = lanes * step % symbols;
    for (size_t j = lanes; j < symbols; j++)
        slots[j] = following(slots[j - lanes], long_step);
    for (uint32_t& slot : slots)
        slot += static_cast<uint32_t>(head) + slot / uint32_t{ pilot_run };
    return slots;
}

} // namespace

Samples known_symbols(const Header& header)
{
    if (is_ladder(header.modcod))
        return ladder_head(header);
    Samples symbols(preamble.begin(), preamble.end());
    modulate(encode_header(header), Mapping::qpsk, symbols);
    return symbols;
}

PacketLayout::PacketLayout(const Header& header)
    : mapping(header.modcod->mapping),
      head(known_symbols(header)),
      data_symbols(header.data_symbols())
{
    if (!is_ladder(header.modcod))
        return;
    const size_t end = header.packet_symbols();
    pilots.resize(end - head.size() - data_symbols);
    Bytes key((pilots.size() + 7) / 8);
    whiten(key);
    for (size_t i = 0; i < pilots.size(); i++)
        pilots[i] = { std::min(head.size() + (i + 1) * (pilot_run + 1), end) - 1,
                      key[i / 8] >> (7 - i % 8) & 1 ? -1.0F : 1.0F };
    places = interleaved_places(head.size(), data_symbols);
}

PacketLayout::PacketLayout(SampleView known, size_t header_symbols)
    : head(known.begin(), known.end()), data_symbols(header_symbols)
{
}

float value_of_level(unsigned level, Mapping mapping)
{
    const int highest = (1 << bits_per_axis(mapping)) - 1;
    return half_distance(mapping) * static_cast<float>(2 * static_cast<int>(level) - highest);
}

} // namespace gr::hamnet70::phy
