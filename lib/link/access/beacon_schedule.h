// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/turnaround.h"
#include "link/common/config.h"

namespace gr::hamnet70::link {

/// Decides when the digipeater sends a beacon and how long it then listens.
///
/// Listening long enough for the slowest radio after every beacon would waste a third of the
/// channel. So most windows fit the clients' usual turnaround, and a full one comes now and then.
/// Requests and collisions set off a train of beacons, which lets a crowd in quickly.
class BeaconSchedule
{
public:
    /// In rising order of what a long window costs.
    enum class Load : uint8_t { no_clients, light, busy, voice };
    enum class Outcome : uint8_t { silence, admission, refusal, reminder, collision };

    explicit BeaconSchedule(const Config& config) : d_config(config) {}

    /// `channel_free` says that no client is waiting for a turn.
    Time due(Load load, bool channel_free) const;
    /// Returns how long to wait for the start of an answer.
    Duration open_window(Load load, Time now);
    void close_window(Outcome outcome, Time now);

    /// Asks for a beacon soon: a station is about to connect.
    void expect_request() { d_train = std::max(d_train, 1U); }
    void note_turnaround(Duration sample) { d_usual_turnaround.add(sample); }
    void note_client(const Turnaround& turnaround, Time now);
    /// Trains get as much airtime as the clients do.
    void note_turn(Duration airtime);

private:
    Duration full_window_interval(Load load, Time now) const;

    const Config& d_config;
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
    Duration d_train_credit{};
};

} // namespace gr::hamnet70::link
