// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <gnuradio/hamnet70/ptt_config.h>

namespace gr::hamnet70::io {

/// Enough for a coaxial relay to close and stop bouncing.
inline constexpr Duration default_ptt_lead = seconds(0.020);
/// Covers the doubt about when a burst has left a radio's buffers.
inline constexpr Duration default_ptt_tail = seconds(0.005);
inline constexpr double max_ptt_time_s = 1;

/// A ptt_config, checked and taken apart.
struct Ptt {
    enum class Kind { none, rigctld, rts, dtr, gpio, usrp_gpio, antenna_power };

    Kind kind = Kind::none;
    std::string name;    ///< as the user wrote it
    std::string device;  ///< the host, the device file or the USRP's bank
    unsigned number = 0; ///< the TCP port or the pin
    bool inverted = false;
    Duration lead{};
    Duration tail{};

    /// Whether the line follows the radio's own transmit state. Lead and tail are then silence
    /// that the radio sends.
    bool in_radio() const { return kind == Kind::usrp_gpio || kind == Kind::antenna_power; }
};

/// What messages call the three settings.
struct PttNames {
    const char* line = "ptt";
    const char* lead = "ptt_lead";
    const char* tail = "ptt_tail";
};

/// Throws std::invalid_argument.
Ptt parse_ptt(const ptt_config& config, const PttNames& names = {});

/// Throws std::invalid_argument if the line is part of a radio, and not the kind that ours has.
void require_line_of(const Ptt& ptt, Ptt::Kind own_line);

} // namespace gr::hamnet70::io
