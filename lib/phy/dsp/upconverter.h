// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/mixer.h"

#include <memory>

namespace gr::hamnet70::phy {

struct UpconverterConfig {
    double input_rate_hz = 0;
    double output_rate_hz = 0; ///< at least the input rate
    double offset_hz = 0;      ///< zero in the input becomes this frequency
};

/// Places a channel in a wider stream. The fraction of the rate change is done first, where
/// samples are few, then a whole factor and the mixer. A signal within 0.3 of the input rate on
/// each side of zero keeps its level, and its images lie 65 dB down.
class Upconverter
{
public:
    /// So many input samples of silence bring out all that the filters hold.
    static constexpr size_t tail_samples = 32;

    explicit Upconverter(const UpconverterConfig& config);
    ~Upconverter();

    const UpconverterConfig& config() const { return d_config; }

    /// Appends to `out`.
    void process(SampleView in, Samples& out);

private:
    class Resampler;

    void interpolate(SampleView in, Samples& out);

    UpconverterConfig d_config;
    size_t d_factor;
    std::unique_ptr<Resampler> d_resampler; ///< none if the ratio is whole
    std::vector<float> d_taps;              ///< phase after phase, oldest input first
    Samples d_window;
    Samples d_one_phase;
    Mixer d_mixer;
};

} // namespace gr::hamnet70::phy
