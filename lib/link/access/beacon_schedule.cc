// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/beacon_schedule.h"

#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr unsigned max_slots = 32;
constexpr double max_crowd = 4096;
/// The mean, with a slot for each station (Schoute, 1983).
constexpr double stations_per_collision = 2.39;
/// Stations that know no slots need several windows each, since they skip some.
constexpr unsigned windows_per_sign = 4;
constexpr unsigned max_windows_wanted = 64;
constexpr int least_interval_in_slots = 10;
constexpr Duration attentive_time = seconds(10);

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
    const bool sparing = load >= Load::busy && *d_opened >= d_attentive_until;
    // At the lowest symbol rates, beacons would leave no time for anything else.
    const Duration interval =
        std::max(d_config.digipeater.beacon_interval,
                 least_interval_in_slots * d_config.slot_time(phy::Modcod::qpsk));
    return *d_opened + d_wander + interval * (d_stretch + (sparing ? 1 : 0));
}

BeaconSchedule::Window BeaconSchedule::open_window(Load load, bool may_have_slots, Time now)
{
    d_opened = now;
    d_wander = d_config.digipeater.beacon_interval *
               std::uniform_int_distribution(-30, 30)(d_random) / 1000;
    d_window_is_full = (load == Load::no_clients && !has_callers()) || !d_last_full_window ||
                       now - *d_last_full_window >= full_window_interval(load, now);
    const Duration full = d_config.longest_turnaround();
    const Duration usual = d_usual_turnaround.bound(full);
    d_slots = d_config.extensions && may_have_slots ? Slots{ std::min(d_crowd, max_slots), d_crowd }
                                                    : Slots();
    if (d_window_is_full)
        return { full, d_slots };
    // At least every other regular window suits a radio on USB.
    d_window_is_wide = !has_callers() && (load < Load::busy || !d_window_is_wide);
    const Duration wide = ordinary_turnaround + d_config.radio_latency + d_config.deafness();
    return { d_window_is_wide ? std::clamp(wide, usual, full) : usual, d_slots };
}

void BeaconSchedule::close_window(const Answers& answers)
{
    if (answers.turnaround)
        d_usual_turnaround.add(*answers.turnaround);
    if (d_window_is_full && (d_slots.count > 1 || answers.heard + answers.collisions == 0))
        d_last_full_window = d_opened;

    // Where nearly every slot has a collision, that gives only a lower limit.
    const bool swamped = 4 * answers.collisions >= 3 * d_slots.count;
    const double answered =
        answers.heard + stations_per_collision * answers.collisions * (swamped ? 2 : 1);
    const double left = answered * d_slots.crowd / d_slots.count - answers.heard;
    d_crowd = static_cast<unsigned>(std::lround(std::clamp(left, 1.0, max_crowd)));
    d_windows_wanted -= has_callers() ? 1 : 0;
    if (d_crowd > 1)
        expect_more();
}

void BeaconSchedule::expect_more()
{
    d_windows_wanted = std::min(d_windows_wanted + windows_per_sign, max_windows_wanted);
}

void BeaconSchedule::be_attentive(Time now) { d_attentive_until = now + attentive_time; }

void BeaconSchedule::note_client(const Turnaround& turnaround, Time now)
{
    d_usual_turnaround.add(*turnaround.mean());
    if (turnaround.settled() && turnaround.mean() >= slow_turnaround)
        d_slow_radios_likely_until = now + slow_radio_memory;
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
