// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

namespace gr::hamnet70::phy {

/// What is believed of each symbol of a packet, in the model received = gain * sent + noise.
/// The estimators each improve one part from the others.
struct PacketEstimate {
    Samples received;
    std::vector<float> blanking; ///< the noise that blanked samples cause, beside the signal
    Samples gain;
    std::vector<float> noise; ///< its power
    float noise_floor = 1;    ///< where nothing interferes

    /// The expected value of what was sent: exact for head and pilots, and at first zero for data.
    Samples sent;
    std::vector<float> doubt; ///< its variance
    /// Until then the data tell nothing, and only the symbols without doubt count.
    bool has_data_beliefs = false;

    size_t size() const { return received.size(); }
    bool counts(size_t k) const { return has_data_beliefs || doubt[k] == 0; }
};

} // namespace gr::hamnet70::phy
