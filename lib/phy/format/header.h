// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/format/packet_format.h"

#include <array>

namespace gr::hamnet70::phy {

/// The PHY header, by the frame length that its symbol count stands for.
struct Header {
    Modcod modcod = Modcod::qpsk;
    size_t frame_bytes = 0;

    size_t data_symbols() const { return phy::data_symbols(frame_bytes, modcod); }
    size_t packet_symbols() const { return phy::packet_symbols(frame_bytes, modcod); }
    bool operator==(const Header&) const = default;
};

/// The shortest frame that the receiver takes: one byte and the CRC.
inline constexpr size_t shortest_frame_bytes = 3;

/// MODCOD and symbol count, Hamming-coded.
std::array<uint8_t, 3> encode_header(const Header& header);

/// The most likely of the valid headers, from its 12 symbols at unit power with noise of the given
/// power. Nothing if a reserved MODCOD or an impossible count fits far better.
std::optional<Header> decode_header(SampleView symbols, float noise);

} // namespace gr::hamnet70::phy
