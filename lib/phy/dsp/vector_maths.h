// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

namespace gr::hamnet70::phy {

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
