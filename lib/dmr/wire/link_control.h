// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"

namespace gr::hamnet70::dmr {

/// Opcode, feature set, service options, destination and source (ETSI TS 102 361-1).
using LinkControl = std::array<uint8_t, 9>;

/// What a voice header carries or, for any other frame and for a header that does not decode,
/// what the datagram's own fields imply.
LinkControl link_control_of(const Frame& frame);

/// Gives the frame other addresses: in the datagram, and wherever its burst holds them, since
/// radios read those. `control` is the call's link control, whose options are kept.
void readdress(Frame& frame, LinkControl control, RadioId src, RadioId dst);

} // namespace gr::hamnet70::dmr
