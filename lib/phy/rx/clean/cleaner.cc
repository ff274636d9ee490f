// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/cleaner.h"

namespace gr::hamnet70::phy {
namespace {

constexpr int64_t second = 200'000; // at the default symbol rate
/// How long each remedy stays on. The shorter its delay, the longer it may.
constexpr int64_t keying_hangover = 10 * second;
constexpr int64_t impulse_hangover = 60 * second;
constexpr int64_t crowded_hangover = 2 * second;

constexpr int64_t alert_step = CarrierCanceller::step_samples;
constexpr int64_t calm_step = 2 * alert_step;
/// On a calm channel the spectrum is looked at this seldom, and whenever the power has changed:
/// a weak carrier shows best between bursts.
constexpr int64_t calm_look_interval = 4096;
constexpr double same_hump = 0.03; // cycles a sample
constexpr int64_t max_held = 1024;

} // namespace

Cleaner::Cleaner(double passband, Memory memory)
    : d_memory(std::move(memory)), d_impulses(passband), d_next_look(calm_step)
{
    // Their phases are lost, so to the new stream they begin at its first sample.
    if (d_memory.has_carriers)
        d_memory.keying_until = d_memory.now + keying_hangover;
    begin_step();
}

void Cleaner::process(SampleView samples, SampleWindow& out)
{
    while (!samples.empty()) {
        const auto count = std::min(std::ssize(samples), d_step_end - d_position);
        const SampleView without_carriers = d_carriers.process(samples.first(count));
        out.append(
            d_exciser.process(d_impulses.process(without_carriers, d_hold_for_impulses), d_excise));
        samples = samples.subspan(count);
        d_position += count;
        d_memory.now += count;
        if (d_position == d_step_end) {
            end_step();
            begin_step();
        }
    }
}

size_t Cleaner::max_delay() const
{
    return d_alert || d_hold_for_impulses || d_memory.has_carriers ? max_held : 0;
}

/// Remedies are switched only here, at positions that do not depend on the caller's chunks.
void Cleaner::begin_step()
{
    const bool keying = d_memory.now < d_memory.keying_until;
    d_carriers.set_lookahead(keying);
    d_hold_for_impulses = d_memory.now < d_memory.impulses_until;
    d_excise = d_memory.now < d_memory.crowded_until;
    d_alert = keying || d_excise;
    d_step_end += d_alert ? alert_step : calm_step;
}

void Cleaner::end_step()
{
    if (is_look_due())
        look();
    d_memory.has_carriers = !d_carriers.carriers().empty();
    if (d_carriers.take_keying())
        d_memory.keying_until = d_memory.now + keying_hangover;
    if (const size_t count = d_impulses.take_count(); count > 0) {
        d_memory.impulses_until = d_memory.now + impulse_hangover;
        d_memory.log.add_impulses(count, d_memory.now);
    }
}

bool Cleaner::is_look_due()
{
    d_recent_powers = { d_recent_powers[1], d_recent_powers[2], d_carriers.latest_power() };
    const float power = *std::max_element(d_recent_powers.begin(), d_recent_powers.end());
    const bool changed = power > 2 * d_power_at_look || 2 * power < d_power_at_look;
    if (!d_alert && !d_last_hump && !changed && d_position < d_next_look)
        return false;
    d_power_at_look = power;
    d_next_look = d_position + std::min(d_position, calm_look_interval);
    return true;
}

void Cleaner::look()
{
    // A burst's ramp can pass for a hump once, but not in two looks running.
    const auto hump = d_carriers.look();
    const auto before = std::exchange(d_last_hump, hump);
    if (hump && before && std::abs(hump->centre - before->centre) < same_hump) {
        d_memory.crowded_until = d_memory.now + crowded_hangover;
        d_memory.log.add({ hump->centre, hump->spread, hump->power }, d_memory.now);
    }
    for (const CarrierTrack& carrier : d_carriers.carriers())
        d_memory.log.add({ carrier.frequency(), 0, carrier.power() }, d_memory.now);
}

} // namespace gr::hamnet70::phy
