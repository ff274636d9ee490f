// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/format/packet_format.h"

#include <array>
#include <variant>

namespace gr::hamnet70::phy {

/// The PHY header, by the frame length that its symbol count stands for.
struct Header {
    Modcod modcod = Modcod::qpsk;
    size_t frame_bytes = 0;
    uint16_t tag = 0; ///< in the ladder only: see frame_tag()

    size_t data_symbols() const { return phy::data_symbols(frame_bytes, modcod); }
    size_t packet_symbols() const { return phy::packet_symbols(frame_bytes, modcod); }
    bool operator==(const Header&) const = default;
};

/// The shortest frame that the receiver takes: one byte and the CRC.
inline constexpr size_t shortest_frame_bytes = 3;

/// MODCOD id and symbol count, Hamming-coded.
std::array<uint8_t, 3> encode_header(const Header& header);
std::array<uint8_t, 3> encode_header(HeadForm form);

/// A bad header, a standard packet's, or the form of the ladder's head that follows.
using HeaderReading = std::variant<std::monostate, Header, HeadForm>;

/// The most likely of the valid headers, from its 12 symbols at unit power with noise of the given
/// power. It is bad if another reserved MODCOD or an impossible count fits far better.
HeaderReading decode_header(SampleView symbols, float noise);

} // namespace gr::hamnet70::phy
