// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/header.h"

namespace gr::hamnet70::phy {

// What precedes the data in a packet of the ladder: preamble, standard header, a sweep in the
// robust form, and the ladder's own header. docs/reference/ldpc.md has the format.

/// The sweep's frequency rises by one symbol rate in so many symbols.
inline constexpr size_t sweep_period = 256;

/// Rung, length, tag and CRC.
inline constexpr size_t ladder_header_bits = 36;
inline constexpr unsigned tag_bits = 11;

/// The header's tail-biting code. A form sends all outputs of one polynomial, then those of the
/// next, and so on in a circle until its symbols are full.
inline constexpr std::array<unsigned, 3> header_polynomials{ 0x6D, 0x4F, 0x57 };

/// A hash of the whitened frame. It lets a receiver recognise a repeat that it cannot decode, and
/// adds to the CRC's 16 bits.
uint16_t frame_tag(ByteView whitened);

/// The header's bits, the first sent highest.
uint64_t pack_ladder_header(const Header& header);
/// Nothing unless the CRC holds, and rung and length are possible in this form.
std::optional<Header> unpack_ladder_header(uint64_t bits, HeadForm form);

/// The symbols that all packets of a form begin with, up to the ladder's header.
SampleView fixed_symbols(HeadForm form);

/// Those, and the ladder's header.
Samples ladder_head(const Header& header);

} // namespace gr::hamnet70::phy
