// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/wire/frame.h"
#include "dmr/wire/product_code.h"

namespace gr::hamnet70::dmr {

/// Opcode, feature set, service options, destination and source (ETSI TS 102 361-1).
using LinkControl = std::array<uint8_t, 9>;

/// What a voice header carries or, for any other frame and for a header that does not decode,
/// what the datagram's own fields imply.
LinkControl link_control_of(const Frame& frame);

/// Gives the frame other addresses: in the datagram, and wherever its burst holds them, since
/// radios read those. `control` is the call's link control, whose options are kept. A voice
/// burst gets its part of the `aside` instead, if there is one.
void readdress(Frame& frame,
               LinkControl control,
               RadioId src,
               RadioId dst,
               const std::optional<LinkControl>& aside = {});

/// Picks out of a call's superframes what holds no address: the talker alias and positions. Its
/// kind is certain only at the end of a superframe, so it is passed on in the next.
class Asides
{
public:
    void add(const Frame& frame);
    /// For the superframe of the last frame.
    const std::optional<LinkControl>& current() const { return d_current; }

private:
    Embedded d_quarters{};
    int d_last_burst = 0;
    std::optional<LinkControl> d_next;
    std::optional<LinkControl> d_current;
};

} // namespace gr::hamnet70::dmr
