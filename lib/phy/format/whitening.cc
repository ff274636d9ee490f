// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/whitening.h"

#include <algorithm>
#include <array>

namespace gr::hamnet70::phy {
namespace {

/// The bits repeat after 511, and so the bytes do too.
constexpr auto key = [] {
    std::array<uint8_t, 511> bytes{};
    unsigned state = 0x1FF;
    for (uint8_t& byte : bytes) {
        for (int bit = 0; bit < 8; bit++) {
            byte = static_cast<uint8_t>(byte << 1 | (state & 1));
            state = state >> 1 | ((state ^ state >> 5) & 1) << 8;
        }
    }
    return bytes;
}();

} // namespace

void whiten(std::span<uint8_t> frame)
{
    while (!frame.empty()) {
        const size_t count = std::min(frame.size(), key.size());
        uint8_t* bytes = frame.data();
        for (size_t i = 0; i < count; i++)
            bytes[i] ^= key[i];
        frame = frame.subspan(count);
    }
}

} // namespace gr::hamnet70::phy
