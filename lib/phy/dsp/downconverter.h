// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <memory>

namespace gr::hamnet70::phy {

struct DownconverterConfig {
    double input_rate_hz = 0;
    double output_rate_hz = 0; ///< at most the input rate
    double offset_hz = 0;      ///< this input frequency becomes zero
    double passband_hz = 0;    ///< kept flat and free of aliases on each side of zero
};

/// Picks a channel out of a wider stream: a mixer, half-band stages, then a resampler.
/// Output sample n lies at time n / output_rate_hz, so the filters add no delay to timestamps.
class Downconverter
{
public:
    explicit Downconverter(const DownconverterConfig& config);
    ~Downconverter();

    /// Appends to `out` all that the input so far determines.
    void process(SampleView in, Samples& out);

    /// Keeps every stage's buffers in the first or second level of cache.
    static constexpr size_t piece_samples = 2048;
    /// The same without a copy, for at most that many samples. Valid until the next call.
    SampleView process_piece(SampleView piece);

private:
    struct Stages;
    std::unique_ptr<Stages> d_stages;
};

/// What a Downconverter makes of a spike, within `reach` output samples of its peak, at `phases`
/// points a sample. The passband is in cycles an output sample.
std::vector<float> downconverter_response(double passband, size_t phases, size_t reach);

} // namespace gr::hamnet70::phy
