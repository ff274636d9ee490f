// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_check/emission_check.h"

#include "cli/units.h"

#include <fmt/core.h>
#include <gnuradio/hamnet70/adjustable_transceiver.h>
#include <gnuradio/hamnet70/receiver.h>
#include <gnuradio/top_block.h>
#include <nlohmann/json.hpp>
#include <numeric>

namespace gr::hamnet70::app {
namespace {

constexpr size_t frames_per_burst = 4;
constexpr size_t bursts_to_find_the_gain = 3;
constexpr Duration noise_time = seconds(0.2);
constexpr Duration longest_delay = seconds(2);
constexpr double channel_spacing = 1 + phy::roll_off; ///< in symbol rates
// Our own figures, of the order that the rules for spurious emissions ask of a few watts.
constexpr double tolerable_next_channel_dbc = -45;
constexpr double tolerable_spur_dbc = -50;

double transmit_oscillator_offset_hz(const Radio& sender)
{
    const auto status = sender.status();
    return status.value("tx_oscillator_hz", 0.0) -
           status.value("tx_frequency_hz", 0.0) / (1 + 1e-6 * status.value("ppm", 0.0));
}

/// With its oscillator on the far side, the listener's own image of the signal lies further out
/// than any place that is measured.
RadioSettings listener_settings(const RadioSettings& sender, std::string name, double offset_hz)
{
    const double distance_hz = std::max(std::abs(offset_hz), 1.25 * sender.symbol_rate_hz);
    return { .use = RadioUse::listen,
             .radio = std::move(name),
             .symbol_rate_hz = sender.symbol_rate_hz,
             .frequency_hz = sender.tx_frequency_hz ? sender.tx_frequency_hz : sender.frequency_hz,
             .tuning_offset_hz = std::copysign(distance_hz, offset_hz),
             .tuning_above = true };
}

double sum_of(const std::vector<float>& powers)
{
    return std::accumulate(powers.begin(), powers.end(), 0.0);
}

} // namespace

EmissionCheck::EmissionCheck(Radio& sender,
                             const RadioSettings& settings,
                             const std::string& listener_name,
                             SendBurst send_burst)
    : d_sender(sender),
      d_settings(settings),
      d_send_burst(std::move(send_burst)),
      d_oscillator_offset_hz(transmit_oscillator_offset_hz(sender)),
      d_listener(listener_settings(settings, listener_name, d_oscillator_offset_hz), ""),
      d_frames(gnuradio::make_block_sptr<Probe>()),
      d_band(gnuradio::make_block_sptr<BandProbe>(sender.sample_rate(), sender.symbol_rate())),
      d_channel_hz(d_listener.transceiver()->frequency())
{
    gr::top_block& graph = d_listener.flowgraph();
    graph.connect(d_listener.transceiver(), 0, d_frames, 0);
    graph.connect(d_listener.transceiver(), 0, d_band, 0);
    graph.msg_connect(d_listener.receiver(), "out", d_frames, "frames");
    d_listener.start();
}

Findings EmissionCheck::run(const std::string& call)
{
    listen_for(seconds(0.5));
    for (size_t count = 0; count < bursts_to_find_the_gain; count++)
        d_send_burst(frames_per_burst);
    listen_for({});
    d_listener.transceiver()->set_rx_gain(d_listener.transceiver()->rx_gain());
    Findings findings{ judge_frames(call) };
    if (findings.back().verdict == Verdict::failed)
        return findings;

    d_channel_energy = energy_at(0).value;
    findings.push_back(judge_next_channels());
    const auto radio = d_sender.transceiver();
    findings.push_back(
        judge_spur({ "leak", "dc-trim", d_oscillator_offset_hz, 0.02, radio->dc_trim(),
                     [&](auto trim) { radio->set_dc_trim(trim); } }));
    findings.push_back(
        judge_spur({ "image", "iq-trim", 2 * d_oscillator_offset_hz, 0.05, radio->iq_trim(),
                     [&](auto trim) { radio->set_iq_trim(trim); } }));
    return findings;
}

Finding EmissionCheck::judge_frames(const std::string& call)
{
    listen_for(noise_time);
    d_frames->take();
    const uint64_t clipped_before = d_listener.counters()["radio.samples_clipped"];
    d_send_burst(frames_per_burst);
    listen_for(noise_time);
    std::vector<HeardFrame> frames = d_frames->take().frames;
    std::erase_if(frames, [&](const HeardFrame& frame) { return frame.src != call; });
    if (frames.empty())
        return { "heard", Verdict::failed, "the second radio hears no test frame",
                 "raise --tx-gain or use less attenuation; below 100 ksym/s, set --ppm" };
    d_channel_hz += frames.front().cfo_hz;

    Finding finding{ "heard",
                     Verdict::ok,
                     fmt::format("{} of a burst's {} frames, at an Es/N0 of {:.1f} dB",
                                 frames.size(), frames_per_burst, frames.front().esn0_db),
                     "",
                     { { "frames", static_cast<double>(frames.size()) },
                       { "esn0_db", frames.front().esn0_db } } };
    if (d_listener.counters()["radio.samples_clipped"] > clipped_before)
        finding.advice = "the second radio is overdriven, and adds to all below: add attenuation";
    else if (frames.size() < frames_per_burst)
        finding.advice = "bursts may be cut off: raise --padding, --ptt-lead or --ptt-tail";
    finding.verdict = finding.advice.empty() ? Verdict::ok : Verdict::warning;
    return finding;
}

Finding EmissionCheck::judge_next_channels()
{
    const double spacing_hz = channel_spacing * d_settings.symbol_rate_hz;
    const Energy below = energy_at(-spacing_hz);
    const Energy above = energy_at(spacing_hz);
    // Splatter is alike on both sides, so one that also holds the leak need not be judged.
    const bool holds_leak = std::abs(d_oscillator_offset_hz) < 1.5 * spacing_hz;
    const Energy& worse =
        (holds_leak ? d_oscillator_offset_hz > 0 : dbc(below) > dbc(above)) ? below : above;
    Finding finding{ "adjacent",
                     Verdict::ok,
                     fmt::format("{} in the channel below, {} in the one above", in_words(below),
                                 in_words(above)),
                     "",
                     { { "below_dbc", dbc(below) }, { "above_dbc", dbc(above) } } };
    const double excess_db = dbc(worse) - tolerable_next_channel_dbc;
    if (excess_db > 0) {
        finding.verdict = Verdict::warning;
        // Intermodulation falls by 2 dB against the signal for each dB less drive.
        finding.advice = worse.is_measurable()
                             ? fmt::format("a stage is overdriven: lower --tx-gain by {:.0f} dB, "
                                           "and measure again",
                                           std::ceil(excess_db / 2))
                             : "the second radio needs a stronger signal to see further down";
    }
    return finding;
}

Finding EmissionCheck::judge_spur(const Spur& spur)
{
    const Energy energy = energy_at(spur.offset_hz);
    const double frequency_hz =
        d_sender.status().value("tx_frequency_hz", 0.0) + std::round(spur.offset_hz);
    Finding finding{ spur.topic,
                     Verdict::ok,
                     fmt::format("{} at {:.7g} MHz", in_words(energy), frequency_hz / 1e6),
                     "",
                     { { "dbc", dbc(energy) }, { "frequency_hz", frequency_hz } } };
    if (!energy.is_measurable() || dbc(energy) <= tolerable_spur_dbc)
        return finding;
    finding.verdict = Verdict::warning;
    if (d_sender.kind() == RadioKind::uhd) {
        finding.advice = "calibrate with uhd_cal_tx_dc_offset and uhd_cal_tx_iq_balance";
        return finding;
    }
    const std::complex<double> trim = find_trim(spur, energy.value);
    spur.set_trim(trim);
    const Energy trimmed = energy_at(spur.offset_hz);
    spur.set_trim(spur.trim);
    if (dbc(trimmed) > dbc(energy) - 3) {
        finding.advice = "no trim lowers it, so it comes from a later stage or another station";
        return finding;
    }
    finding.advice = fmt::format("use --{}={:.4f},{:.4f}, which leaves {}", spur.option,
                                 trim.real(), trim.imag(), in_words(trimmed));
    finding.figures.insert(
        { { "trim_i", trim.real() }, { "trim_q", trim.imag() }, { "trimmed_dbc", dbc(trimmed) } });
    return finding;
}

// The energy is a parabola in each part of the trim, and three points give its lowest.
std::complex<double> EmissionCheck::find_trim(const Spur& spur, double present_energy)
{
    const auto energy_with = [&](std::complex<double> step) {
        spur.set_trim(spur.trim + step);
        return energy_at(spur.offset_hz).value;
    };
    std::complex<double> best = spur.trim;
    for (const std::complex<double> step :
         { std::complex(spur.probe_step, 0.0), std::complex(0.0, spur.probe_step) }) {
        const double up = energy_with(step);
        const double down = energy_with(-step);
        const double curvature = up + down - 2 * present_energy;
        if (curvature > 0)
            best += step * std::clamp((down - up) / (2 * curvature), -2.0, 2.0);
    }
    return best;
}

EmissionCheck::Energy EmissionCheck::energy_at(double offset_hz)
{
    const auto radio = d_listener.transceiver();
    const double frequency_hz = std::round(d_channel_hz + offset_hz);
    const double oscillator_hz =
        d_listener.status().value("oscillator_hz", 0.0) + frequency_hz - radio->frequency();
    radio->set_frequency(frequency_hz);
    while (std::abs(d_listener.status().value("oscillator_hz", 0.0) - oscillator_hz) > 2)
        pause(seconds(0.01));
    listen_for(seconds(0.06)); // for samples that were under way

    d_band->take();
    listen_for(noise_time);
    const std::vector<float> before = d_band->take();
    d_send_burst(frames_per_burst);
    listen_for({});
    const std::vector<float> during = d_band->take();
    const auto count = static_cast<double>(during.size());
    const auto count_before = static_cast<double>(std::max<size_t>(before.size(), 1));
    const double noise = sum_of(before) / count_before;
    return { sum_of(during) - count * noise,
             3 * noise * std::sqrt(count + count * count / count_before) };
}

double EmissionCheck::dbc(const Energy& energy) const
{
    return 10 * std::log10(std::max(energy.value, energy.doubt) / d_channel_energy);
}

std::string EmissionCheck::in_words(const Energy& energy) const
{
    return fmt::format("{}{:.0f} dBc", energy.is_measurable() ? "" : "less than ", dbc(energy));
}

void EmissionCheck::listen_for(Duration time)
{
    const Time end = Clock::now() + time;
    while (d_band->heard_until() < end) {
        pause(seconds(0.01));
        if (Clock::now() > end + longest_delay)
            return d_band->forget_the_time();
    }
}

void EmissionCheck::pause(Duration time)
{
    if (d_listener.wait(time))
        throw Interrupted();
}

} // namespace gr::hamnet70::app
