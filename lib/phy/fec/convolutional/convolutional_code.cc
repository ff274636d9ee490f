// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/convolutional_code.h"

#include "phy/format/packet_format.h"

namespace gr::hamnet70::phy {
namespace {

/// The four bits that one period of the puncturing sends, by the state and three new bits.
constexpr auto period_outputs = [] {
    std::array<uint8_t, code_states << 3> table{};
    for (unsigned bits = 0; bits < table.size(); bits++)
        for (size_t step = 0; step < 3; step++)
            for (size_t polynomial = 0; polynomial < 2; polynomial++)
                if (is_sent(step, polynomial))
                    table[bits] = table[bits] << 1 | code_bit(bits >> (2 - step), polynomial);
    return table;
}();

} // namespace

Bytes convolutional_encode(ByteView data)
{
    // Six bits in make a byte out. Zeros past the end are the tail, and then code to the padding.
    Bytes coded(coded_bytes(data.size()));
    uint32_t bits = 0;
    int unused_bits = 0;
    size_t next = 0;
    for (uint8_t& byte : coded) {
        if (unused_bits < 6) {
            bits = bits << 8 | (next < data.size() ? data[next++] : 0);
            unused_bits += 8;
        }
        unused_bits -= 6;
        const uint32_t window = bits >> unused_bits;
        byte = period_outputs[window >> 3 & 0x1FF] << 4 | period_outputs[window & 0x1FF];
    }
    return coded;
}

} // namespace gr::hamnet70::phy
