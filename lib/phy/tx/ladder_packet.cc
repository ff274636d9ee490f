// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/tx/ladder_packet.h"

#include "phy/format/ladder_head.h"
#include "phy/format/ladder_layout.h"

namespace gr::hamnet70::phy {

LdpcCode ladder_code(const Header& header)
{
    return { header.frame_bytes, header.modcod->code.rate() };
}

CodedPacket encode_ladder_packet(ByteView whitened, Modcod modcod)
{
    const Header header{ modcod, whitened.size(), frame_tag(whitened) };
    return { header, ladder_code(header).encode(whitened, sent_bits(header)) };
}

Samples ladder_symbols(const CodedPacket& packet)
{
    const Mapping mapping = packet.header.modcod->mapping;
    std::array<float, 16> values{};
    for (unsigned level = 0; level < 1U << bits_per_axis(mapping); level++)
        values[bits_of_level(level)] = value_of_level(level, mapping);

    LadderLayout layout(packet.header);
    const size_t count = layout.places.size();
    const auto value = [&](size_t axis, size_t symbol) {
        unsigned bits = 0;
        for (size_t bit = 0; bit < bits_per_axis(mapping); bit++) {
            const size_t index = plane_start(axis, bit, count) + symbol;
            bits = bits << 1 | (packet.coded[index / 8] >> (7 - index % 8) & 1);
        }
        return values[bits];
    };
    for (size_t symbol = 0; symbol < count; symbol++)
        layout.known[layout.places[symbol]] = { value(0, symbol), value(1, symbol) };
    return std::move(layout.known);
}

} // namespace gr::hamnet70::phy
