// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/vector_maths.h"

namespace gr::hamnet70::phy {

struct Tone {
    double frequency = 0; ///< radians a term
    float power = 0;      ///< of the sum of the terms, turned back by that frequency
};

/// The peak of the periodogram within `reach` radians a term of zero.
Tone strongest_tone(SampleView terms, double reach);

/// Multiplies term k by exp(j * (phase + frequency * k + drift * k^2 / 2)).
void turn(std::span<Sample> terms, double phase, double frequency, double drift = 0);

} // namespace gr::hamnet70::phy
