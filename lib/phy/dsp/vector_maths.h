// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

namespace gr::hamnet70::phy {

/// For ranges that do not overlap. In glibc's memmove, AMD's Zen 3 takes ten times as long at some
/// distances between the two, and a stream can keep such a distance for good.
void copy_samples(SampleView samples, Sample* out);

// Squares fit a float for levels within about 150 dB of full scale. Beyond that these give zero or
// infinity.

/// Each sample's squared magnitude.
void powers(SampleView samples, float* out);

struct PowerSummary {
    float mean;
    float peak;
};
PowerSummary summarise_power(SampleView samples);
float mean_power(SampleView samples);

/// The sum of samples[i] * conj(reference[i]).
Sample correlation(SampleView samples, const Sample* reference);

/// Adds gain * shape[i] to out[i].
void add_scaled(SampleView shape, Sample gain, Sample* out);

} // namespace gr::hamnet70::phy
