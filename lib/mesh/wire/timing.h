// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <algorithm>
#include <optional>
#include <random>

namespace gr::hamnet70::mesh {

using Random = std::mt19937_64;

/// The same on every standard library, which std::uniform_real_distribution is not.
inline double uniform_fraction(Random& random)
{
    return static_cast<double>(random() >> 11U) * 0x1p-53;
}

/// The mesh's delays, which are all multiples of T_frame. Every node of a mesh needs the same.
struct Timing {
    /// Of a 255-byte packet.
    Duration airtime = seconds(0.0158);
    /// What the sender's and the receiver's buffers add to the airtime.
    Duration turnaround = seconds(0.04);
    /// Below 7 dB QPSK begins to lose frames. With 5 dB in hand for fading a link is as good as
    /// any: a wider range gave the simulator's floods worse routes.
    double snr_low_db = 7.0;
    double snr_high_db = 12.0;

    Duration frames(double count) const
    {
        return seconds(count * to_seconds(airtime + turnaround));
    }
    /// T_frame.
    Duration frame() const { return frames(1); }

    /// W: those who heard a flood packet well repeat it first. Unmeasured counts as poor.
    Duration contention_window(std::optional<double> snr_db) const
    {
        const double above_low_db = snr_db.value_or(snr_low_db) - snr_low_db;
        const double quality = std::clamp(above_low_db / (snr_high_db - snr_low_db), 0.0, 1.0);
        return frames(min_window_frames + (max_window_frames - min_window_frames) * (1 - quality));
    }

    /// D_ack: time for the destination's ack to arrive before anyone floods the packet on.
    Duration ack_protection() const { return turnaround + airtime / 4; }

    Duration confirm_timeout() const { return frames(2 + max_window_frames); }

    /// The longest wait before retry 1, 2 or 3.
    Duration retry_window(unsigned retry) const { return frames(std::min(1U << (retry - 1), 4U)); }

    /// How long repeaters remember an ack. A repeated ack is the same packet again, so this is
    /// only as long as a sender's three retries take, with a margin.
    Duration ack_lifetime() const { return frames(32); }

    /// How long a sender waits for an ack from beyond `repeaters` repeaters. By then they have
    /// forgotten an ack that got lost, and will carry its repeat.
    Duration ack_timeout(unsigned repeaters) const
    {
        return repeaters == 0 ? confirm_timeout() : ack_lifetime() + repeaters * confirm_timeout();
    }

    static constexpr double min_window_frames = 0.2;
    static constexpr double max_window_frames = 2.0;
};

} // namespace gr::hamnet70::mesh
