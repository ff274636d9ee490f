// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample_window.h"

#include <optional>

namespace gr::hamnet70::phy {

/// Everything behind the downconverter works at this rate.
inline constexpr int64_t samples_per_symbol = 2;

/// A place that looks like a preamble.
struct Detection {
    int64_t position;      ///< of its first symbol, to within a sample
    double frequency;      ///< radians a symbol, roughly
    bool is_faint = false; ///< it is worth a look only as one of several paths
};

/// Cheap search for the preamble at any carrier offset and level.
///
/// It correlates the phase steps between symbols, which a carrier offset only turns as a whole.
/// Samples are limited to unit size first, so one threshold serves every level, and a strong burst
/// or an impulse cannot mask a weak preamble next to it.
class PreambleDetector
{
public:
    PreambleDetector();

    /// Appends what the stream so far settles to `found`, in order.
    void process(SampleView samples, std::vector<Detection>& found);

private:
    void pick_peaks(size_t count, std::vector<Detection>& found);

    struct Peak {
        Detection detection;
        int32_t power;
    };

    std::vector<float> d_low_pass;
    SampleWindow d_input;
    SampleWindow d_limited;
    // In 16 bits, I and Q in turn, from position d_searched on.
    std::vector<int16_t> d_steps;
    std::vector<int16_t> d_pair_sums;
    std::vector<int16_t> d_pair_differences;
    std::vector<int16_t> d_correlation;
    size_t d_step_count = 0;
    int64_t d_searched = 0;
    std::optional<Peak> d_peak;
};

} // namespace gr::hamnet70::phy
