// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "common/time.h"
#include "dmr/config/policy.h"

namespace gr::hamnet70::dmr {

/// Tells a router beyond a radio link of a repeater's login, which only the repeater's own server
/// sees. docs/reference/dmr.md has the format.
struct Announcement {
    /// A server repeats it at least this often, and a router lets six go missing.
    static constexpr Duration interval = seconds(10);
    static constexpr Duration lifetime = seconds(65);
    /// Of ranges in a slot, and of translations, so that it fits in a QPSK frame.
    static constexpr size_t max_rows = 32;

    RepeaterId id = 0;
    std::optional<Policy> policy; ///< nothing once it has logged out

    /// False if serialise() has to leave out ranges or translations.
    bool fits() const;
    Bytes serialise() const;
    static std::optional<Announcement> parse(ByteView datagram);
};

} // namespace gr::hamnet70::dmr
