// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/beacon_schedule.h"

#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr unsigned max_train = 512;
constexpr unsigned max_train_from_collisions = 64;
constexpr unsigned beacons_per_collision = 4;
/// The last of a crowd have failed most often, and skip several times as many beacons as it has
/// members.
constexpr double beacons_per_admission = 5;
constexpr double admission_memory_s = 10;
constexpr Duration max_train_credit = seconds(0.5);

constexpr Duration usual_full_window_interval = seconds(4);
/// Costs a busy channel less than 2%.
constexpr Duration busy_full_window_interval = seconds(20);

constexpr Duration slow_turnaround = seconds(0.08);
constexpr Duration slow_radio_memory = seconds(600);
/// After a restart, slow clients are waiting that we know nothing about.
constexpr Duration start_up_time = seconds(10);

} // namespace

BeaconSchedule::BeaconSchedule(const Config& config, Time now)
    : d_config(config), d_last_full_window(now), d_slow_radios_likely_until(now + start_up_time)
{
}

Time BeaconSchedule::due(Load load, bool channel_free) const
{
    if (!d_opened || (d_train > 0 && (channel_free || d_train_credit > Duration())))
        return Time();
    return *d_opened + d_config.digipeater.beacon_interval * (load == Load::busy ? 2 : 1);
}

Duration BeaconSchedule::open_window(Load load, Time now)
{
    d_opened = now;
    d_window_is_full = (load == Load::no_clients && d_train == 0) ||
                       now - d_last_full_window >= full_window_interval(load, now);
    const Duration full = d_config.longest_turnaround();
    return d_window_is_full ? full : d_usual_turnaround.bound(full);
}

void BeaconSchedule::close_window(Outcome outcome, Time now)
{
    if (d_train > 0) {
        d_train--;
        d_train_credit = std::max(d_train_credit - (now - *d_opened), -max_train_credit);
    }
    if (outcome == Outcome::admission) {
        const double age_s = to_seconds(now - std::exchange(d_last_admission, now));
        d_recent_admissions = d_recent_admissions * std::exp(-age_s / admission_memory_s) + 1;
        const auto wanted =
            static_cast<unsigned>(beacons_per_admission * (d_recent_admissions - 0.5));
        d_train = std::min(std::max(d_train, wanted), max_train);
    } else if (outcome == Outcome::collision && d_train < max_train_from_collisions) {
        d_train += beacons_per_collision;
    } else if (outcome == Outcome::reminder) {
        expect_request();
    } else if (outcome == Outcome::silence && d_window_is_full) {
        d_last_full_window = now;
    }
}

void BeaconSchedule::note_client(const Turnaround& turnaround, Time now)
{
    note_turnaround(*turnaround.mean());
    if (turnaround.settled() && turnaround.mean() >= slow_turnaround)
        d_slow_radios_likely_until = now + slow_radio_memory;
}

void BeaconSchedule::note_turn(Duration airtime)
{
    d_train_credit = std::min(d_train_credit + airtime, max_train_credit);
}

Duration BeaconSchedule::full_window_interval(Load load, Time now) const
{
    const bool spare = load == Load::busy && now >= d_slow_radios_likely_until;
    return spare ? busy_full_window_interval : usual_full_window_interval;
}

} // namespace gr::hamnet70::link
