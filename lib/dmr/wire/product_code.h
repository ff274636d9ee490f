// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

#include <array>

namespace gr::hamnet70::dmr {

// The block product codes of a burst (ETSI TS 102 361-1, annex B). Writing leaves the burst's other
// bits as they are.

/// What the (196,96) code of headers, terminators and CSBKs protects.
using Block = std::array<uint8_t, 12>;

/// Corrects what errors it can. The block's own checksum says whether that was all.
Block read_block(ByteView burst);
void write_block(const Block& block, std::span<uint8_t> burst);

/// The four quarters of an embedded link control, as they were sent.
using Embedded = std::array<uint32_t, 4>;

/// From voice burst B to E.
uint32_t read_quarter(ByteView burst);
/// Corrects one error in each row. Nothing if the checks then fail.
std::optional<std::array<uint8_t, 9>> read_embedded(const Embedded& quarters);

/// Writes quarter 0 to 3 of the link control into voice burst B to E.
void write_embedded(std::span<const uint8_t, 9> control, int quarter, std::span<uint8_t> burst);

} // namespace gr::hamnet70::dmr
