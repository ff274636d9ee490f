// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <optional>

namespace gr::hamnet70::phy {

/// A symbol-spaced linear filter that undoes echoes, at unit gain.
struct Equaliser {
    Samples taps;
    size_t centre; ///< the tap with no delay
    float noise;   ///< the N0 / Es to expect behind it
};

/// Estimates the echoes by least squares from received symbols and those that were sent, and
/// designs the filter of least mean square error for them. It sees echoes up to 4 symbols early and
/// 7 late. Nothing if they explain too little of the noise to be more than chance.
std::optional<Equaliser> design_equaliser(SampleView received, SampleView sent);

} // namespace gr::hamnet70::phy
