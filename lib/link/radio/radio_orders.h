// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "link/wire/address.h"

// What passes between a station and a radio that it can control.

namespace gr::hamnet70::link {

/// What the radio tells after each burst. The times are those of the Config.
struct RadioReport {
    Duration deaf_time{};
    Duration assumed_deaf_time{}; ///< of a peer that tells none
    Duration radio_latency{};
    Duration ptt_lead{};
    Duration ptt_tail{};
    double max_backoff_db = 0;        ///< by which it can turn its transmitter down
    std::optional<double> noise_dbfs; ///< with the gain that it now listens with
};

/// What the station wants of the radio, from its next burst on.
struct RadioOrders {
    double shift_hz = 0;     ///< of both frequencies
    unsigned backoff_db = 0; ///< below the transmit gain
    Address listen_to;       ///< who is to answer; the radio remembers who is loud

    bool operator==(const RadioOrders&) const = default;
};

} // namespace gr::hamnet70::link
