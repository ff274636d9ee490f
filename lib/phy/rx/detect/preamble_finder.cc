// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/detect/preamble_finder.h"

#include "phy/dsp/vectorize.h"

namespace gr::hamnet70::phy {
namespace {

/// The signal's half width, and a carrier offset of a fifth of the symbol rate.
constexpr double passband_symbol_rates = (1 + roll_off) / 2 + 0.2;
/// Larger values could overflow in the filters.
constexpr float max_sample = 1e35F;
/// A second peak this soon after a preamble is its echo.
constexpr int64_t echo_samples = 32 * samples_per_symbol;
/// For a standard packet's length after a preamble this clean, detections get only a quick look.
constexpr float clean_noise = 0.1F;
constexpr int64_t clean_samples = samples_per_symbol * max_data_symbols;
/// Enough for a preamble that is not yet reported, and the matched filter's lead-in.
constexpr int64_t history = PreambleFinder::max_report_delay + 64;

DownconverterConfig downconversion_for(const ChannelConfig& config)
{
    check_rates(config.sample_rate_hz, config.symbol_rate_hz, config.offset_hz);
    return { .input_rate_hz = config.sample_rate_hz,
             .output_rate_hz = samples_per_symbol * config.symbol_rate_hz,
             .offset_hz = config.offset_hz,
             .passband_hz = passband_symbol_rates * config.symbol_rate_hz };
}

inline bool is_usable(float value) { return std::abs(value) <= max_sample; } // false for NaN

HAMNET70_VECTORIZE
bool all_usable(const float* values, size_t count)
{
    int bad = 0;
#pragma omp simd reduction(| : bad)
    for (size_t i = 0; i < count; i++)
        bad |= !is_usable(values[i]);
    return bad == 0;
}

} // namespace

PreambleFinder::PreambleFinder(const ChannelConfig& config, std::optional<Cleaner::Memory> memory)
    : d_config(config),
      d_downconverter(downconversion_for(config)),
      d_cleaner(passband_symbol_rates / samples_per_symbol,
                samples_per_symbol * config.symbol_rate_hz,
                std::move(memory))
{
}

size_t PreambleFinder::drain_samples() const
{
    const size_t symbols = 32 + d_cleaner.max_delay() / samples_per_symbol;
    return static_cast<size_t>(static_cast<double>(symbols) * d_config.sample_rate_hz /
                               d_config.symbol_rate_hz);
}

InterferenceReport PreambleFinder::interference() const
{
    return memory().log.report(memory().now);
}

const PreambleFinder::Output& PreambleFinder::process(SampleView samples)
{
    d_output.acquisitions.clear();
    d_window.forget_before(d_window.end() - history);
    const int64_t first = d_window.end();
    while (!samples.empty()) {
        const size_t count = std::min(samples.size(), Downconverter::piece_samples);
        d_cleaner.process(d_downconverter.process_piece(mend(samples.first(count))), d_window);
        samples = samples.subspan(count);
    }
    d_output.channel = { d_window.at(first), d_window.at(d_window.end()) };
    d_cleaner.take_removed(first, d_output.removed);
    d_detector.process(d_output.channel, d_detections);
    acquire_detections();
    if (!d_output.acquisitions.empty())
        d_cleaner.memory().log.set_signal_level(
            20 * std::log10(std::abs(d_output.acquisitions.back().gain)));
    return d_output;
}

SampleView PreambleFinder::mend(SampleView samples)
{
    if (all_usable(floats_of(samples.data()), 2 * samples.size()))
        return samples;
    d_mended.assign(samples.begin(), samples.end());
    for (Sample& sample : d_mended) {
        if (!is_usable(sample.real()) || !is_usable(sample.imag())) {
            sample = 0;
            d_bad_samples++;
        }
    }
    return d_mended;
}

/// Two paths can make the detector peak between them, where neither shows.
std::optional<Detection> PreambleFinder::confirm(const Detection& detection)
{
    const int64_t places = detection.position < d_clean_until ? 1 : 3;
    for (int64_t i = 0; i < places; i++) {
        const int64_t position = std::max<int64_t>(detection.position + (i == 2 ? -1 : i), 0);
        if (const auto frequency = preamble_frequency(d_window, position, d_fft))
            return Detection{ position, *frequency };
    }
    return detection.is_faint ? std::nullopt : std::optional(detection);
}

void PreambleFinder::acquire_detections()
{
    auto next = d_detections.begin();
    for (; next != d_detections.end() && next->position + acquisition_span < d_window.end();
         ++next) {
        const auto confirmed = next->position < d_ignore_before ? std::nullopt : confirm(*next);
        if (const auto acquisition =
                confirmed ? acquire(d_window, *confirmed, d_scratch) : std::nullopt) {
            d_output.acquisitions.push_back(*acquisition);
            d_ignore_before = next->position + echo_samples;
            d_clean_until = acquisition->noise < clean_noise ? next->position + clean_samples : 0;
        }
    }
    d_detections.erase(d_detections.begin(), next);
}

} // namespace gr::hamnet70::phy
