// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/clean/cleaner.h"

namespace gr::hamnet70::phy {
namespace {

/// How long each remedy stays on. The shorter its delay, the longer it may.
constexpr double keying_hangover_s = 10;
constexpr double impulse_hangover_s = 60;
constexpr double crowded_hangover_s = 2;

constexpr int64_t alert_step = CarrierCanceller::step_samples;
constexpr int64_t calm_step = 2 * alert_step;
/// On a calm channel the spectrum is looked at this seldom, and whenever the power has changed:
/// a weak carrier shows best between bursts.
constexpr int64_t calm_look_interval = 4096;
/// Beginning or ceasing to subtract a carrier makes clicks, which the impulse remover has met
/// within so many samples.
constexpr int64_t click_delay = CarrierCanceller::lookahead_samples + 3 * alert_step;
constexpr int64_t max_held = 1024;

} // namespace

Cleaner::Cleaner(double passband, double sample_rate_hz, std::optional<Memory> memory)
    : d_sample_rate_hz(sample_rate_hz),
      d_memory(std::move(memory).value_or(Memory{ InterferenceLog(sample_rate_hz) })),
      d_carriers(sample_rate_hz),
      d_impulses(passband, sample_rate_hz),
      d_next_look(calm_step)
{
    // Their phases are lost, so to the new stream they begin at its first sample.
    if (d_memory.has_carriers)
        d_memory.keying_until = after(keying_hangover_s);
    begin_step();
}

void Cleaner::process(SampleView samples, SampleWindow& out)
{
    while (!samples.empty()) {
        const auto count = std::min<int64_t>(std::ssize(samples), d_step_end - d_position);
        const SampleView without_carriers = d_carriers.process(samples.first(count));
        const SampleView without_impulses =
            d_impulses.process(without_carriers, d_hold_for_impulses);
        const SampleView settled = d_exciser.process(without_impulses, d_excise);
        out.append(settled);
        if (d_noted_from)
            d_removed.append(samples.first(count));
        note(without_carriers, d_stage_positions[0], -1);
        note(without_impulses, d_stage_positions[1], 1);
        note(settled, d_stage_positions[2], -1);
        samples = samples.subspan(count);
        d_position += count;
        d_memory.now += count;
        if (d_position == d_step_end) {
            end_step();
            begin_step();
        }
    }
}

/// Adds a stage's output to d_removed, which begins as the input.
void Cleaner::note(SampleView samples, int64_t& position, float sign)
{
    position += std::ssize(samples);
    const int64_t count =
        std::min<int64_t>(position - d_noted_from.value_or(position), std::ssize(samples));
    if (count > 0)
        add_scaled(samples.last(count), sign, d_removed.at(position - count));
}

void Cleaner::take_removed(int64_t first, Samples& removed)
{
    removed.resize(first < d_removed.end() ? d_stage_positions.back() - first : 0);
    d_removed.read(first, INT64_MAX, removed);
    d_removed.skip_to(d_stage_positions.back());
}

int64_t Cleaner::after(double seconds) const
{
    return d_memory.now + std::llround(seconds * d_sample_rate_hz);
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
    if (d_excise && !d_noted_from) {
        std::ranges::fill(d_removed.extend(d_position - d_removed.end()), Sample());
        d_noted_from = d_position;
    } else if (!d_excise && d_noted_from) {
        std::fill(d_removed.at(std::max(d_stage_positions.back(), *d_noted_from)),
                  d_removed.at(d_removed.end()), Sample());
        d_noted_from.reset();
    }
    d_alert = keying || d_excise;
    d_step_end += d_alert ? alert_step : calm_step;
}

void Cleaner::end_step()
{
    if (is_look_due())
        look();
    const size_t carriers = d_carriers.carriers().size();
    d_memory.has_carriers = carriers > 0;
    const bool keyed = d_carriers.take_keying();
    if (keyed)
        d_memory.keying_until = after(keying_hangover_s);
    if (std::exchange(d_carrier_count, carriers) != carriers || keyed)
        d_clicks_until = d_position + click_delay;
    const auto [removed, clear] = d_impulses.take_count();
    if (removed > 0)
        d_memory.impulses_until = after(impulse_hangover_s);
    if (clear > 0 && d_position > d_clicks_until)
        d_memory.log.add_impulses(clear, d_memory.now);
}

bool Cleaner::is_look_due()
{
    d_recent_powers = { d_recent_powers[1], d_recent_powers[2], d_carriers.latest_power() };
    const float power = *std::max_element(d_recent_powers.begin(), d_recent_powers.end());
    const bool changed = power > 2 * d_power_at_look || 2 * power < d_power_at_look;
    if (!d_alert && !d_carriers.has_suspect() && !changed && d_position < d_next_look)
        return false;
    d_power_at_look = power;
    d_next_look = d_position + std::min(d_position, calm_look_interval);
    return true;
}

void Cleaner::look()
{
    if (const auto hump = d_carriers.look()) {
        d_memory.crowded_until = after(crowded_hangover_s);
        d_memory.log.add({ hump->centre, hump->spread, hump->power }, d_memory.now);
    }
    for (const CarrierTrack& carrier : d_carriers.carriers())
        d_memory.log.add({ carrier.frequency(), 0, carrier.power() }, d_memory.now);
}

} // namespace gr::hamnet70::phy
