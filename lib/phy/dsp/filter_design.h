// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::hamnet70::phy {

/// The root-raised-cosine pulse of unit energy, from -half_span to +half_span symbols, faded
/// out over the outer two.
std::vector<float> root_raised_cosine(size_t samples_per_symbol, size_t half_span, float roll_off);

/// Taps on each side of the centre that a Kaiser low-pass needs. Frequencies are in cycles a
/// sample.
size_t kaiser_half_length(double transition_width, double attenuation_db);

/// A Kaiser low-pass of 2 * half_length + 1 taps and unit gain, down 6 dB at the cutoff.
std::vector<float> kaiser_low_pass(size_t half_length, double cutoff, double attenuation_db);

} // namespace gr::hamnet70::phy
