// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/device_burst.h"

#include <algorithm>
#include <numbers>

namespace gr::hamnet70::io {
namespace {

constexpr size_t piece_samples = 256;

size_t samples_in(Duration time, const phy::Upconverter& upconverter)
{
    return static_cast<size_t>(std::lround(to_seconds(time) * upconverter.config().output_rate_hz));
}

void apply_trim(const Trim& trim, std::span<phy::Sample> samples)
{
    const phy::Sample dc(trim.dc);
    const phy::Sample iq(trim.iq);
    for (phy::Sample& sample : samples)
        sample += phy::times(iq, std::conj(sample)) + dc;
}

void clamp_magnitude(std::span<phy::Sample> samples)
{
    for (phy::Sample& sample : samples) {
        const float power = sample.real() * sample.real() + sample.imag() * sample.imag();
        if (power > 1)
            sample /= std::sqrt(power);
    }
}

} // namespace

DeviceBurst::DeviceBurst(phy::SampleView burst,
                         phy::Upconverter& upconverter,
                         const Shape& shape,
                         const std::atomic<bool>& cut_short)
    : d_rest(burst),
      d_upconverter(upconverter),
      d_shape(shape),
      d_cut_short(cut_short),
      d_mixer(2 * std::numbers::pi * shape.offset_hz / upconverter.config().output_rate_hz),
      d_silence_left(samples_in(shape.padding.before, upconverter))
{
    const double ratio = upconverter.config().output_rate_hz / upconverter.config().input_rate_hz;
    const size_t tail = ratio > 1 ? phy::Upconverter::tail_samples : 0;
    d_size = static_cast<size_t>(std::ceil(static_cast<double>(burst.size() + tail) * ratio)) +
             d_silence_left + samples_in(shape.padding.after, upconverter);

    // A burst that was stopped half-way has left samples in the filters.
    phy::Samples leftovers;
    upconverter.process(phy::Samples(tail), leftovers);
}

Duration DeviceBurst::duration() const
{
    return seconds(static_cast<double>(d_size) / d_upconverter.config().output_rate_hz);
}

void DeviceBurst::read(std::span<phy::Sample> out)
{
    const size_t silent = std::min(d_silence_left, out.size());
    std::fill_n(out.begin(), silent, 0);
    d_silence_left -= silent;
    interpolate(out.subspan(silent));
    if (d_shape.offset_hz != 0)
        d_mixer.mix(out, out.data());
    if (d_shape.trim != Trim())
        apply_trim(d_shape.trim, out);
    if (d_shape.clamped)
        clamp_magnitude(out);
}

void DeviceBurst::interpolate(std::span<phy::Sample> out)
{
    static const phy::Samples silence(piece_samples);
    while (!out.empty()) {
        if (d_taken == d_ready.size()) {
            d_ready.clear();
            d_taken = 0;
            const phy::SampleView piece = d_rest.first(std::min(piece_samples, d_rest.size()));
            d_upconverter.process(piece.empty() ? silence : piece, d_ready);
            d_rest = d_rest.subspan(piece.size());
        }
        const size_t count = std::min(out.size(), d_ready.size() - d_taken);
        std::copy_n(d_ready.data() + d_taken, count, out.begin());
        d_taken += count;
        out = out.subspan(count);
    }
}

} // namespace gr::hamnet70::io
