// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/turnaround.h"
#include "link/common/config.h"

#include <random>

namespace gr::hamnet70::link {

/// Decides when the digipeater sends a beacon and how long it then listens.
///
/// Listening long enough for the slowest radio after every beacon would waste a third of the
/// channel. So most windows fit the clients' usual turnaround, and a full one comes now and then.
/// Admissions and collisions set off a train of beacons, which lets a crowd in quickly.
class BeaconSchedule
{
public:
    /// In rising order of what a long window costs.
    enum class Load : uint8_t { no_clients, light, busy, voice };
    enum class Outcome : uint8_t { silence, request, refusal, reminder, collision };

    struct Window {
        Duration length; ///< until the start of the last answer
        bool for_several = false;
    };

    /// Beacons and full windows come `stretch` times as far apart as the plain ones.
    BeaconSchedule(const Config& config, int stretch)
        : d_config(config), d_stretch(stretch), d_random(config.seed + stretch)
    {
    }

    /// When the next regular beacon is.
    Time due(Load load) const;
    bool wants_train() const { return d_train > 0; }
    Window open_window(Load load, Time now);
    void close_window(Outcome outcome, Time now);

    /// Asks for a beacon soon: a station is about to connect.
    void expect_request() { d_train = std::max(d_train, 1U); }
    /// A station has connected, and others may be waiting to.
    void note_admission(Time now);
    void note_turnaround(Duration sample) { d_usual_turnaround.add(sample); }
    void note_client(const Turnaround& turnaround, Time now);

private:
    Duration full_window_interval(Load load, Time now) const;

    const Config& d_config;
    int d_stretch;
    std::minstd_rand d_random;
    Duration d_wander{}; ///< keeps two digipeaters' beacons from colliding time after time
    Turnaround d_usual_turnaround;
    std::optional<Time> d_opened; ///< the last window
    bool d_window_is_full = false;
    bool d_window_is_wide = false;
    std::optional<Time> d_last_full_window; ///< that ran to its end

    Time d_slow_radios_likely_until;
    double d_recent_admissions = 0;
    Time d_last_admission;
    unsigned d_train = 0; ///< beacons still to come
    unsigned d_collisions_in_train = 0;
};

} // namespace gr::hamnet70::link
