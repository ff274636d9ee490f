// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"

#include <array>
#include <optional>

namespace gr::hamnet70::phy {

/// Follows one carrier from block to block: a Kalman filter for its phase, frequency and drift, and
/// one for its amplitude.
///
/// Whatever a tracker can follow, it also takes out of our signal. So it remembers a third of a
/// second, which costs less than -40 dB, and forgets faster only while its errors are beyond
/// chance. Each block counts by how quiet it is, so most is learnt between bursts.
class CarrierTrack
{
public:
    static constexpr size_t block_samples = 32;
    /// A carrier is believed once it has lasted this long.
    static constexpr size_t min_samples = 256;

    struct Fit;
    /// Looks for a steady tone near a frequency, in cycles a sample, that lasts until the end of
    /// the samples. Their number is a multiple of the block. The next block follows them.
    static std::optional<Fit> fit(SampleView samples, double frequency, double sample_rate_hz);

    /// The carrier from so many samples after the start of the next block, or before it.
    void predict(ptrdiff_t from, std::span<Sample> out) const;

    /// Subtracts the carrier from the next block.
    void subtract(Sample* samples);
    /// Looks at what all tracks have left of that block. False if the carrier has ended or run
    /// away.
    bool check(SampleView residual);
    /// Learns from the check, subtracts the correction too, and moves on.
    void advance(Sample* samples);

    double frequency() const; ///< cycles a sample
    double power() const { return d_amplitude * d_amplitude; }

private:
    using Vector = std::array<double, 3>;

    double phase_at(double blocks) const;
    double forgetting(std::complex<double> error);
    void update_phase(double error, double variance, double growth);

    double d_steady_growth = 1; ///< of the variances, in each block
    Vector d_phase{}; ///< with its two derivatives, in radians and blocks, at the block's centre
    std::array<Vector, 3> d_covariance{};
    double d_amplitude = 0;
    double d_amplitude_variance = 0;

    std::array<Sample, block_samples> d_tone;
    std::complex<double> d_error; ///< of the block; the real part is that of the amplitude
    double d_noise = 0;           ///< its variance
    double d_evidence_of_end = 0; ///< nats
    struct Trend {
        std::complex<double> sum;
        double variance = 0;
    };
    std::array<Trend, 2> d_trends{};
};

struct CarrierTrack::Fit {
    CarrierTrack track;
    size_t onset; ///< the first sample that holds the tone
    double share; ///< its power over that of all else there
};

} // namespace gr::hamnet70::phy
