// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"

// The framing that packet radio's programs use towards a TNC (Chepponis and Karn, 1987).

namespace gr::hamnet70::io {

inline constexpr char kiss_frame_end = '\xC0';

struct KissFrame {
    enum class Kind : uint8_t {
        data,
        setting,           ///< such as TXDELAY, which has no meaning here
        acknowledged_data, ///< of the ACKMODE extension
    };

    Kind kind = Kind::setting;
    unsigned port = 0;
    Bytes data;
};

/// What stands between two frame ends. Throws std::invalid_argument if that is not KISS.
KissFrame parse_kiss(std::string_view escaped);

/// A data frame for port 0, with a frame end on either side.
std::string to_kiss(ByteView data);

} // namespace gr::hamnet70::io
