// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/crc.h"

#include <array>
#include <utility>

namespace gr::hamnet70::phy {
namespace {

// liquid-dsp works bit by bit, which would cost as much as the Viterbi decoder.
// Table k advances a byte that has k more bytes behind it ("slicing by eight").
constexpr auto tables = [] {
    constexpr uint32_t reflected_polynomial = 0xA001;
    std::array<std::array<uint32_t, 256>, 8> result{};
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t state = byte;
        for (auto& table : result) {
            for (int bit = 0; bit < 8; bit++)
                state = state >> 1 ^ (state & 1 ? reflected_polynomial : 0);
            table[byte] = state;
        }
    }
    return result;
}();

} // namespace

uint16_t crc16(ByteView bytes)
{
    uint32_t state = 0xFFFFFFFF; // 32 ones, not 16: this is what sets it apart from CRC-16/USB
    for (; bytes.size() >= tables.size(); bytes = bytes.subspan(tables.size())) {
        uint64_t rest = std::exchange(state, 0);
        for (size_t i = 0; i < tables.size(); i++, rest >>= 8)
            state ^= tables[tables.size() - 1 - i][(rest ^ bytes[i]) & 0xFF];
    }
    for (const uint8_t byte : bytes)
        state = state >> 8 ^ tables[0][(state ^ byte) & 0xFF];
    return static_cast<uint16_t>(~state);
}

void append_crc(Bytes& frame) { append_be(frame, crc16(frame), crc_bytes); }

bool has_good_crc(ByteView frame)
{
    return frame.size() >= crc_bytes &&
           crc16(frame.first(frame.size() - crc_bytes)) == read_be(frame.last(crc_bytes));
}

} // namespace gr::hamnet70::phy
