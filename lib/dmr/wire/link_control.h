// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"

namespace gr::hamnet70::dmr {

/// Opcode, feature set, service options, destination and source (ETSI TS 102 361-1).
using LinkControl = std::array<uint8_t, 9>;

/// What a voice header carries or, for any other frame and for a header that does not decode,
/// what the datagram's own fields imply.
LinkControl link_control_of(const Frame& frame);

} // namespace gr::hamnet70::dmr
