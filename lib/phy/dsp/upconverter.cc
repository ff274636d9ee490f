// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/dsp/upconverter.h"

#include "common/require.h"

#include <liquid/liquid.h>
#include <numbers>
#include <numeric>

namespace gr::hamnet70::phy {
namespace {

// By Kaiser's formula, 12 taps reach 70 dB across a transition of 0.36 of the input rate.
constexpr size_t taps_per_phase = 12;
constexpr float stopband_db = 70;
constexpr size_t piece_samples = 256; // keeps a piece's output in the cache

size_t whole_factor(const UpconverterConfig& config)
{
    require_range("input_rate", config.input_rate_hz, 1, 1e9);
    require_range("output_rate", config.output_rate_hz, config.input_rate_hz,
                  1e5 * config.input_rate_hz);
    require_range("offset", config.offset_hz, -config.output_rate_hz / 2,
                  config.output_rate_hz / 2);
    return static_cast<size_t>(config.output_rate_hz / config.input_rate_hz);
}

std::vector<float> polyphase_taps(size_t factor)
{
    std::vector<float> prototype(taps_per_phase * factor);
    liquid_firdes_kaiser(prototype.size(), 0.5F / static_cast<float>(factor), stopband_db, 0,
                         prototype.data());
    const float gain =
        static_cast<float>(factor) / std::accumulate(prototype.begin(), prototype.end(), 0.0F);
    std::vector<float> taps;
    for (size_t phase = 0; phase < factor; phase++)
        for (size_t age = taps_per_phase; age-- > 0;)
            taps.push_back(gain * prototype[age * factor + phase]);
    return taps;
}

/// Runs along I and Q alike, a form that the compiler vectorises.
void filter(const float* taps, const float* __restrict in, float* __restrict out, size_t floats)
{
    for (size_t i = 0; i < floats; i++) {
        float sum = 0;
        for (size_t k = 0; k < taps_per_phase; k++)
            sum += taps[k] * in[i + 2 * k];
        out[i] = sum;
    }
}

} // namespace

/// Raises the rate by a ratio between 1 and 2.
class Upconverter::Resampler
{
public:
    explicit Resampler(double ratio)
        : d_filter(resamp_crcf_create(
                       static_cast<float>(ratio), half_length, 0.49F, stopband_db, phases),
                   resamp_crcf_destroy)
    {
    }

    SampleView process(SampleView in)
    {
        d_out.resize(2 * in.size() + 2);
        unsigned count = 0;
        resamp_crcf_execute_block(d_filter.get(), const_cast<Sample*>(in.data()), in.size(),
                                  d_out.data(), &count);
        return SampleView(d_out).first(count);
    }

private:
    static constexpr unsigned half_length = 7;
    static constexpr unsigned phases = 1024; // it takes the nearest, and the error is a spur

    std::unique_ptr<resamp_crcf_s, int (*)(resamp_crcf)> d_filter;
    Samples d_out;
};

Upconverter::Upconverter(const UpconverterConfig& config)
    : d_config(config),
      d_factor(whole_factor(config)),
      d_window(taps_per_phase - 1),
      d_mixer(2 * std::numbers::pi * config.offset_hz / config.output_rate_hz)
{
    const double fraction =
        config.output_rate_hz / config.input_rate_hz / static_cast<double>(d_factor);
    if (fraction > 1 + 1e-7)
        d_resampler = std::make_unique<Resampler>(fraction);
    if (d_factor > 1)
        d_taps = polyphase_taps(d_factor);
}

Upconverter::~Upconverter() = default;

void Upconverter::process(SampleView in, Samples& out)
{
    for (size_t start = 0; start < in.size(); start += piece_samples) {
        const SampleView piece = in.subspan(start, std::min(piece_samples, in.size() - start));
        const size_t first = out.size();
        interpolate(d_resampler ? d_resampler->process(piece) : piece, out);
        d_mixer.mix(SampleView(out).subspan(first), out.data() + first);
    }
}

void Upconverter::interpolate(SampleView in, Samples& out)
{
    if (d_factor == 1) {
        out.insert(out.end(), in.begin(), in.end());
        return;
    }
    const size_t first = out.size();
    out.resize(first + in.size() * d_factor);
    d_window.insert(d_window.end(), in.begin(), in.end());
    d_one_phase.resize(in.size());
    for (size_t phase = 0; phase < d_factor; phase++) {
        filter(&d_taps[phase * taps_per_phase], reinterpret_cast<const float*>(d_window.data()),
               reinterpret_cast<float*>(d_one_phase.data()), 2 * in.size());
        for (size_t i = 0; i < in.size(); i++)
            out[first + i * d_factor + phase] = d_one_phase[i];
    }
    d_window.erase(d_window.begin(), d_window.end() - (taps_per_phase - 1));
}

} // namespace gr::hamnet70::phy
