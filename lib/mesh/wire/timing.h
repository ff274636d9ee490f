// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "mesh/wire/packet.h"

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

inline Duration random_delay(Random& random, Duration low, Duration high)
{
    return low + seconds(uniform_fraction(random) * to_seconds(high - low));
}

inline Bytes random_bytes(Random& random, size_t size)
{
    Bytes bytes(size);
    std::ranges::generate(bytes, [&] { return static_cast<uint8_t>(random()); });
    return bytes;
}

/// The mesh's delays. Every node of a mesh needs the same.
struct Timing {
    /// Of a 255-byte packet.
    Duration airtime = seconds(0.0158);
    /// Of a packet of no bytes: the preamble, the header and the link frame.
    Duration empty_airtime = seconds(0.0022);
    /// What the sender's and the receiver's buffers add to the airtime.
    Duration turnaround = seconds(0.04);
    /// W_min in collision times. Two repeaters that heard a packet equally well collide with a
    /// chance of 2 / contention, and more than two leave a clean copy more often than that.
    double contention = 50;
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

    /// Two stations collide if they start within this time: sooner than one can sense the other,
    /// and before its packet has ended.
    Duration collision_time(size_t bytes) const
    {
        const double share = static_cast<double>(bytes) / max_packet_size;
        return empty_airtime +
               std::min(turnaround, seconds(share * to_seconds(airtime - empty_airtime)));
    }

    /// W: those who heard a flood packet well repeat it first. Unmeasured counts as poor.
    Duration contention_window(size_t bytes, std::optional<double> snr_db) const
    {
        const double above_low_db = snr_db.value_or(snr_low_db) - snr_low_db;
        const double quality = std::clamp(above_low_db / (snr_high_db - snr_low_db), 0.0, 1.0);
        return seconds(contention * to_seconds(collision_time(bytes)) *
                       (1 + (window_ratio - 1) * (1 - quality)));
    }
    Duration min_window(size_t bytes) const { return contention_window(bytes, snr_high_db); }
    Duration max_window(size_t bytes) const { return contention_window(bytes, snr_low_db); }

    /// D_ack: time for the destination's ack to arrive before anyone floods the packet on.
    Duration ack_protection() const { return turnaround + airtime / 4; }

    /// For a next hop that the route names, and that therefore does not contend.
    Duration confirm_timeout() const { return frames(4); }
    Duration flood_confirm_timeout(size_t bytes) const
    {
        return confirm_timeout() + max_window(bytes + repeater_growth);
    }

    /// The longest wait before retry 1, 2 or 3.
    Duration retry_window(unsigned retry) const { return frames(std::min(1U << (retry - 1), 4U)); }

    /// How long repeaters remember an ack. A repeated ack may be the same packet again, so this
    /// is only as long as a sender's three retries take, with a margin.
    Duration ack_lifetime() const { return frames(32); }

    /// How long a sender waits for an answer from beyond so many repeaters. By then they have
    /// forgotten an ack that got lost, and will carry its repeat.
    Duration answer_timeout(unsigned named_hops, unsigned flood_hops, size_t bytes) const
    {
        if (named_hops + flood_hops == 0)
            return confirm_timeout();
        return ack_lifetime() + (named_hops + flood_hops) * confirm_timeout() +
               flood_hops * max_window(bytes + repeater_growth) / 2;
    }

    /// An answer that many nodes give waits between these two, which keep to UMSH's bounds.
    static constexpr Duration least_crowd_delay = seconds(0.5);
    Duration most_crowd_delay() const
    {
        return std::min(least_crowd_delay + max_window(max_packet_size), seconds(30));
    }

    /// W_max / W_min.
    static constexpr double window_ratio = 3;
    /// A repeater's hint and callsign.
    static constexpr size_t repeater_growth = 11;
};

} // namespace gr::hamnet70::mesh
