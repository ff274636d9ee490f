// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/tx/ladder_packet.h"

#include "phy/fec/ldpc/bit_packing.h"
#include "phy/format/ladder_head.h"
#include "phy/format/packet_layout.h"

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

Samples ladder_data_symbols(const CodedPacket& packet)
{
    const Mapping mapping = packet.header.modcod->mapping;
    std::array<float, 16> values{};
    for (unsigned level = 0; level < 1U << bits_per_axis(mapping); level++)
        values[bits_of_level(level)] = value_of_level(level, mapping);

    const size_t count = packet.header.data_symbols();
    Bytes bits(8 * packet.coded.size());
    unpack_bits(packet.coded, bits.data());
    // Each further bit of an axis is shifted into the place of its first.
    uint8_t* labels = bits.data();
    for (size_t bit = 1; bit < bits_per_axis(mapping); bit++) {
        const uint8_t* next = &bits[plane_start(0, bit, count)];
#pragma omp simd
        for (size_t i = 0; i < 2 * count; i++)
            labels[i] = static_cast<uint8_t>(2 * labels[i] + next[i]);
    }
    Samples symbols(count);
    for (size_t j = 0; j < count; j++)
        symbols[j] = { values[labels[j]], values[labels[count + j]] };
    return symbols;
}

Samples ladder_symbols(const CodedPacket& packet)
{
    const PacketLayout layout(packet.header);
    Samples symbols = layout.head;
    symbols.resize(layout.symbols());
    for (const auto [place, value] : layout.pilots)
        symbols[place] = value;
    const Samples data = ladder_data_symbols(packet);
    for (size_t j = 0; j < data.size(); j++)
        symbols[layout.places[j]] = data[j];
    return symbols;
}

} // namespace gr::hamnet70::phy
