// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

namespace gr::hamnet70::phy {

/// XORs a frame with the key from x^9 + x^5 + 1. Doing it twice restores the frame.
void whiten(std::span<uint8_t> frame);

} // namespace gr::hamnet70::phy
