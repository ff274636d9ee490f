// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/beacon_schedule.h"

#include "link/access/medium.h"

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

constexpr Duration slow_radios_full_window_interval = seconds(4);
constexpr Duration light_full_window_interval = seconds(6);
/// Costs a busy channel less than 2%.
constexpr Duration busy_full_window_interval = seconds(20);
/// A full window is an audible gap. Most calls are shorter than this.
constexpr Duration voice_full_window_interval = seconds(70);

constexpr Duration ordinary_turnaround = seconds(0.025);
constexpr Duration slow_turnaround = seconds(0.04);
constexpr Duration slow_radio_memory = seconds(600);

} // namespace

Time BeaconSchedule::due(Load load) const
{
    if (!d_opened)
        return Time();
    // Where one client has just come, as after a restart, others may be about to.
    const bool sparing = load >= Load::busy && *d_opened - d_last_admission > admission_memory;
    return *d_opened + d_wander +
           d_config.digipeater.beacon_interval * (d_stretch + (sparing ? 1 : 0));
}

BeaconSchedule::Window BeaconSchedule::open_window(Load load, Time now)
{
    d_opened = now;
    d_wander = d_config.digipeater.beacon_interval *
               std::uniform_int_distribution(-30, 30)(d_random) / 1000;
    d_window_is_full = (load == Load::no_clients && d_train == 0) || !d_last_full_window ||
                       now - *d_last_full_window >= full_window_interval(load, now);
    const Duration full = d_config.longest_turnaround();
    const Duration usual = d_usual_turnaround.bound(full);
    const Duration mean = d_usual_turnaround.mean().value_or(Duration());
    if (d_train > 0 && mean >= least_turnaround_to_spread) {
        const Duration spread = mean + seconds(to_seconds(mean) * crowd_spread) + jitter;
        if (!d_window_is_full)
            return { spread, true };
        d_last_full_window = now;
        return { std::max(full, spread), true };
    }
    if (d_window_is_full)
        return { full };
    // Outside a train, at least every other window suits a radio on USB.
    d_window_is_wide = d_train == 0 && (load < Load::busy || !d_window_is_wide);
    const Duration wide = ordinary_turnaround + d_config.radio_latency + d_config.deafness();
    return { d_window_is_wide ? std::clamp(wide, usual, full) : usual };
}

void BeaconSchedule::close_window(Outcome outcome, Time now)
{
    if (d_train == 0)
        d_collisions_in_train = 0;
    else
        d_train--;
    if (outcome == Outcome::collision && d_train < max_train_from_collisions) {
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

void BeaconSchedule::note_admission(Time now)
{
    const double age_s = to_seconds(now - std::exchange(d_last_admission, now));
    d_recent_admissions = d_recent_admissions * std::exp(-age_s / to_seconds(admission_memory)) + 1;
    const auto wanted = static_cast<unsigned>(beacons_per_admission * (d_recent_admissions - 0.5));
    d_train = std::min(std::max(d_train, wanted), max_train);
}

Duration BeaconSchedule::full_window_interval(Load load, Time now) const
{
    if (load == Load::voice)
        return d_stretch * voice_full_window_interval;
    if (now < d_slow_radios_likely_until)
        return d_stretch * slow_radios_full_window_interval;
    return d_stretch *
           (load == Load::busy ? busy_full_window_interval : light_full_window_interval);
}

} // namespace gr::hamnet70::link
