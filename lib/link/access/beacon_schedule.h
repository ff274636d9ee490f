// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/turnaround.h"
#include "link/common/config.h"
#include "link/wire/extension.h"

#include <random>

namespace gr::hamnet70::link {

/// What the window after a beacon brought.
struct Answers {
    unsigned heard = 0;
    unsigned collisions = 0;
    std::optional<Duration> turnaround; ///< of the first, unless there were slots
};

/// Decides when the digipeater sends a beacon and how long it then listens.
///
/// Listening long enough for the slowest radio after every beacon would waste a third of the
/// channel. So most windows fit the clients' usual turnaround, and a full one comes now and then.
/// Collisions tell how many stations are asking, and the next window has a slot for each.
class BeaconSchedule
{
public:
    /// In rising order of what a long window costs.
    enum class Load : uint8_t { no_clients, light, busy, voice };

    struct Window {
        Duration length; ///< until the start of an answer in the first slot
        Slots slots;
    };

    /// Beacons and full windows come `stretch` times as far apart as the plain ones.
    BeaconSchedule(const Config& config, int stretch)
        : d_config(config), d_stretch(stretch), d_random(config.seed + stretch)
    {
    }

    /// When the next regular beacon is.
    Time due(Load load) const;
    /// Whether stations are likely to answer another at once.
    bool has_callers() const { return d_windows_wanted > 0; }
    Window open_window(Load load, bool may_have_slots, Time now);
    void close_window(const Answers& answers);

    /// A station has come or is about to, and others may be waiting for a beacon.
    void expect_more();
    /// For a while, beacons do not make room for a transfer.
    void be_attentive(Time now);
    void note_client(const Turnaround& turnaround, Time now);

private:
    Duration full_window_interval(Load load, Time now) const;

    const Config& d_config;
    int d_stretch;
    std::minstd_rand d_random;
    Duration d_wander{}; ///< keeps two digipeaters' beacons from colliding time after time
    Turnaround d_usual_turnaround;
    std::optional<Time> d_opened; ///< the last window
    Slots d_slots;
    bool d_window_is_full = false;
    bool d_window_is_wide = false;
    std::optional<Time> d_last_full_window; ///< that ran to its end
    Time d_slow_radios_likely_until;
    Time d_attentive_until;

    unsigned d_crowd = 1; ///< the stations that we take to be asking
    unsigned d_windows_wanted = 0;
};

} // namespace gr::hamnet70::link
