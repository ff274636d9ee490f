// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/radio.h"

#include "common/require.h"
#include "phy/format/packet_format.h"

#include <fmt/core.h>
#include <numbers>

namespace gr::hamnet70::io {
namespace {

/// Longer than a peer takes to answer.
constexpr Duration clear_time = seconds(0.05);
/// On a channel that is never clear, a change is worth a frame.
constexpr Duration longest_deferral = seconds(1);
constexpr double symbols_per_piece = 100;

RadioTraits checked_traits(const RadioDevice& device, const RadioPlan& plan)
{
    RadioTraits traits = device.traits();
    const double rate_hz = std::min(traits.rx_rate_hz, traits.tx_rate_hz);
    require(rate_hz >= plan.config.sample_rate,
            fmt::format("device_rate must be at least {:.10g}, but the radio runs at {:.10g}",
                        plan.config.sample_rate, rate_hz));
    plan.check(plan.controls, traits);
    if (plan.ptt.in_radio() && !plan.simulated)
        traits.padding = { traits.padding.before + plan.ptt.lead,
                           traits.padding.after + plan.ptt.tail };
    return traits;
}

} // namespace

Radio::Radio(std::unique_ptr<RadioDevice> device, RadioPlan plan)
    : d_device(std::move(device)),
      d_plan(std::move(plan)),
      d_traits(checked_traits(*d_device, d_plan)),
      d_upconverter({ d_plan.config.sample_rate, d_traits.tx_rate_hz }),
      d_downconverter({ .input_rate_hz = d_traits.rx_rate_hz,
                        .output_rate_hz = d_plan.config.sample_rate,
                        .passband_hz = d_plan.passband_hz }),
      d_meter(d_plan.config.sample_rate / d_plan.config.symbol_rate),
      d_controls(d_plan.controls),
      d_frontend{ .rx_gain_db = d_traits.rx_gain.usual_db },
      d_gain_control(d_traits.rx_gain,
                     d_traits.noise_aim_dbfs +
                         10 * std::log10(d_plan.config.symbol_rate / phy::default_symbol_rate_hz))
{
    d_gain_control.set_automatic(!d_controls.rx_gain_db);
    apply_changes();
}

void Radio::change(const std::function<void(RadioControls&)>& edit)
{
    const std::lock_guard lock(d_mutex);
    RadioControls wanted = d_controls;
    edit(wanted);
    d_plan.check(wanted, d_traits);
    d_controls = wanted;
    d_gain_control.set_automatic(!wanted.rx_gain_db);
    d_gain_control.listen_to(wanted.listening_to, Clock::now());
}

RadioState Radio::state() const
{
    RadioTiming timing = d_device->timing();
    if (d_plan.config.deaf_time) {
        timing.deaf_time = seconds(*d_plan.config.deaf_time);
        timing.deaf_time_is_measured = false;
    }
    if (d_plan.config.reply_delay)
        timing.reply_delay = seconds(*d_plan.config.reply_delay);
    const std::lock_guard lock(d_mutex);
    const double ceiling_db = d_controls.tx_gain_db.value_or(d_traits.tx_gain.usual_db);
    return { .controls = d_controls,
             .frontend = d_frontend,
             .timing = timing,
             .tx_ceiling_db = ceiling_db,
             .max_backoff_db = ceiling_db - d_traits.tx_gain.low_db,
             .noise_dbfs = d_gain_control.noise_dbfs(d_frontend.rx_gain_db, Clock::now()) };
}

bool Radio::channel_is_clear() const
{
    const std::lock_guard lock(d_mutex);
    return Clock::now() - d_gain_control.last_signal() >= clear_time;
}

void Radio::start()
{
    const std::lock_guard idle(d_device_mutex);
    d_cut_short = false;
    d_device->start();
    apply_changes();
}

void Radio::transmit(phy::SampleView burst)
{
    const std::lock_guard idle(d_device_mutex);
    apply_changes();
    DeviceBurst outgoing(burst, d_upconverter,
                         { .offset_hz = d_tx_offset_hz,
                           .padding = d_traits.padding,
                           .trim = state().controls.trim,
                           .clamped = d_traits.kind != RadioTraits::Kind::simulated },
                         d_cut_short);
    d_device->transmit(outgoing);
}

RadioInput Radio::receive(Duration timeout)
{
    const RadioInput wide = d_device->receive(timeout);
    RadioInput narrow{ .after_break = wide.after_break };
    convert(wide, narrow.samples);
    if (const std::unique_lock idle(d_device_mutex, std::try_to_lock);
        idle && change_is_due(Clock::now()))
        apply_changes();
    return narrow;
}

RadioCounters Radio::counters() const
{
    RadioCounters counters = d_device->counters();
    if (d_traits.rx_gain.high_db > d_traits.rx_gain.low_db || !d_plan.simulated)
        counters["samples_clipped"] = d_meter.clipped();
    return counters;
}

RadioInfo Radio::info() const
{
    RadioInfo info = d_device->info();
    if (d_plan.simulated)
        return info;
    const RadioState now = state();
    info["device_rate"] = fmt::format("{:.0f}", d_traits.rx_rate_hz);
    info["oscillator"] = fmt::format("{:.0f}", now.frontend.rx.oscillator_hz);
    info["rx_gain"] = fmt::format("{:g}", now.frontend.rx_gain_db);
    if (!d_plan.config.receive_only)
        info["tx_gain"] = fmt::format("{:g}", now.tx_ceiling_db);
    return info;
}

Frontend Radio::wanted_frontend(Time now) const
{
    const RadioControls& wanted = d_controls;
    const double ceiling_db = wanted.tx_gain_db.value_or(d_traits.tx_gain.usual_db);
    return { .rx = d_plan.tune(wanted.frequency_hz, wanted.ppm, d_traits),
             .tx = d_plan.tune(wanted.sending_hz(), wanted.ppm, d_traits),
             .rx_gain_db =
                 wanted.rx_gain_db.value_or(d_gain_control.choose(d_frontend.rx_gain_db, now)),
             .lna_gain_db = wanted.lna_gain_db,
             .tx_gain_db = std::max(ceiling_db - wanted.backoff_db, d_traits.tx_gain.low_db),
             .shift_hz = wanted.shift_hz };
}

bool Radio::change_is_due(Time now)
{
    const std::lock_guard lock(d_mutex);
    const Frontend wanted = wanted_frontend(now);
    d_change_wanted_since = wanted == d_frontend ? never : std::min(d_change_wanted_since, now);
    // A station that searches for its peer counts on the time, and has nothing to lose.
    return wanted != d_frontend && (wanted.shift_hz != d_frontend.shift_hz ||
                                    now - d_gain_control.last_signal() >= clear_time ||
                                    now - d_change_wanted_since >= longest_deferral);
}

void Radio::apply_changes()
{
    std::unique_lock lock(d_mutex);
    const Frontend wanted = wanted_frontend(Clock::now());
    if (wanted == d_frontend)
        return;
    lock.unlock();
    const StreamCentres centres = d_device->set(wanted);
    const Duration latency = d_device->timing().latency;
    d_tx_offset_hz = offset_in_stream(wanted.tx.channel_hz, centres.tx_hz, d_traits.tx_rate_hz) +
                     wanted.shift_hz;
    const double rx_offset_hz =
        offset_in_stream(wanted.rx.channel_hz, centres.rx_hz, d_traits.rx_rate_hz);
    lock.lock();
    d_rx_offset_hz = rx_offset_hz + wanted.shift_hz;
    if (wanted.rx_gain_db != d_frontend.rx_gain_db || wanted.rx != d_frontend.rx)
        d_settles_at = Clock::now() + latency;
    d_frontend = wanted;
    d_change_wanted_since = never;
}

double Radio::offset_in_stream(double channel_hz, double centre_hz, double rate_hz) const
{
    const double offset_hz = channel_hz - centre_hz;
    require(
        d_plan.simulated || std::abs(offset_hz) + d_plan.passband_hz <= rate_hz / 2,
        fmt::format("the radio has tuned to {:.9g} MHz at {:.10g} samples a second, which "
                    "does not cover the channel; check frequency, tuning_offset and device_rate",
                    centre_hz / 1e6, rate_hz));
    return offset_hz;
}

void Radio::convert(const RadioInput& wide, phy::Samples& narrow)
{
    std::unique_lock lock(d_mutex);
    const Time now = Clock::now();
    if (wide.after_break)
        d_settles_at = std::min(d_settles_at, now);
    const bool settled = now >= d_settles_at;
    const double gain_db = d_frontend.rx_gain_db;
    if (std::exchange(d_mixed_hz, d_rx_offset_hz) != d_rx_offset_hz)
        d_mixer = phy::Mixer(-2 * std::numbers::pi * d_mixed_hz / d_traits.rx_rate_hz);
    lock.unlock();

    if (wide.after_break || gain_db != std::exchange(d_metered_gain_db, gain_db) || !settled)
        d_meter.restart();
    const auto piece_samples =
        static_cast<size_t>(symbols_per_piece * d_traits.rx_rate_hz / d_plan.config.symbol_rate);
    phy::Samples mixed;
    for (phy::SampleView rest = wide.samples; !rest.empty();) {
        const phy::SampleView piece = rest.first(std::min(piece_samples, rest.size()));
        rest = rest.subspan(piece.size());
        const size_t before = narrow.size();
        if (d_mixed_hz != 0) {
            mixed.resize(piece.size());
            d_mixer.mix(piece, mixed.data());
        }
        d_downconverter.process(d_mixed_hz != 0 ? mixed : piece, narrow);
        const auto level = d_meter.measure(piece, phy::SampleView(narrow).subspan(before));
        if (level && settled) {
            const std::lock_guard observing(d_mutex);
            d_gain_control.observe(*level, gain_db, now);
        }
    }
}

} // namespace gr::hamnet70::io
