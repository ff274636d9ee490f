// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/beacon_schedule.h"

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
constexpr Duration admission_memory = seconds(10);
constexpr Duration max_train_credit = seconds(0.5);

constexpr Duration usual_full_window_interval = seconds(4);
/// Costs a busy channel less than 2%.
constexpr Duration busy_full_window_interval = seconds(20);
/// A full window is an audible gap. Few radios let a call last longer than this.
constexpr Duration voice_full_window_interval = seconds(180);

constexpr Duration ordinary_turnaround = seconds(0.025);
constexpr Duration slow_turnaround = seconds(0.04);
constexpr Duration slow_radio_memory = seconds(600);

} // namespace

Time BeaconSchedule::due(Load load, bool channel_free) const
{
    if (!d_opened || (d_train > 0 && (channel_free || d_train_credit > Duration())))
        return Time();
    // Where one client has just come, as after a restart, others may be about to.
    const bool sparing = load >= Load::busy && *d_opened - d_last_admission > admission_memory;
    return *d_opened + d_config.digipeater.beacon_interval * (sparing ? 2 : 1);
}

Duration BeaconSchedule::open_window(Load load, Time now)
{
    d_opened = now;
    d_window_is_full = (load == Load::no_clients && d_train == 0) || !d_last_full_window ||
                       now - *d_last_full_window >= full_window_interval(load, now);
    const Duration full = d_config.longest_turnaround();
    const Duration usual = d_usual_turnaround.bound(full);
    if (d_window_is_full)
        return full;
    // Outside a train, at least every other window suits a radio on USB.
    d_window_is_wide = d_train == 0 && (load < Load::busy || !d_window_is_wide);
    return d_window_is_wide ? std::clamp(ordinary_turnaround + d_config.radio_latency, usual, full)
                            : usual;
}

void BeaconSchedule::close_window(Outcome outcome, Time now)
{
    if (d_train == 0) {
        d_collisions_in_train = 0;
    } else {
        d_train--;
        d_train_credit = std::max(d_train_credit - (now - *d_opened), -max_train_credit);
    }
    if (outcome == Outcome::admission) {
        const double age_s = to_seconds(now - std::exchange(d_last_admission, now));
        d_recent_admissions =
            d_recent_admissions * std::exp(-age_s / to_seconds(admission_memory)) + 1;
        const auto wanted =
            static_cast<unsigned>(beacons_per_admission * (d_recent_admissions - 0.5));
        d_train = std::min(std::max(d_train, wanted), max_train);
    } else if (outcome == Outcome::collision && d_train < max_train_from_collisions) {
        // Those who collided again and again have doubled their range each time.
        d_collisions_in_train = std::min(d_collisions_in_train + 1, 4U);
        d_train = std::max(d_train + beacons_per_collision, 2U << d_collisions_in_train);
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
    if (load == Load::voice)
        return voice_full_window_interval;
    const bool spare = load == Load::busy && now >= d_slow_radios_likely_until;
    return spare ? busy_full_window_interval : usual_full_window_interval;
}

} // namespace gr::hamnet70::link
