// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/linear_predictor.h"

#include <array>

namespace gr::hamnet70::phy {

/// Finds impulses in a stretch of the channel and subtracts them, which leaves the signal under
/// them whole.
///
/// To the channel filter a spark or a radar pulse is a single spike, so its shape is known and only
/// its time, size and phase are not. They show best where nothing else is: in the 40% of the band
/// that our signal leaves empty. So this is least squares behind a linear predictor, which whitens
/// whatever spectrum the stretch has.
class ImpulseFit
{
public:
    static constexpr size_t stretch_samples = 384;
    using Stretch = std::array<Sample, stretch_samples>;
    /// An impulse reaches so far to each side.
    static constexpr size_t reach = 12;
    /// Impulses are looked for between these samples; the rest is there to show the spectrum.
    static constexpr size_t search_begin = 256;
    static constexpr size_t search_end = 344;

    /// For the Downconverter that has this passband, in cycles a sample.
    explicit ImpulseFit(double passband);

    /// Returns how many it has subtracted.
    size_t remove(Stretch& samples);

private:
    static constexpr size_t order = LinearPredictor::max_order;
    static constexpr size_t phases = 64;
    using Shape = std::array<float, 2 * reach>;

    struct Impulse {
        double time = 0;
        Sample size;
        float evidence = 0; ///< the power that it explains, in units of the noise
    };

    bool fit_predictor(const Stretch& samples);
    void whiten(const Stretch& samples);
    Shape shape_at(double fraction) const;
    float energy_of(const Shape& shape) const;
    Impulse measure(double time) const;
    double search(size_t begin, size_t end) const;
    Impulse refine(double time) const;
    void add(const Impulse& impulse, float sign, Stretch& samples) const;
    bool refit(std::span<Impulse> impulses, Stretch& samples);

    std::vector<float> d_response;
    PredictorFit d_predictor_fit;
    LinearPredictor d_predictor;
    std::array<float, order + 1> d_predictor_lags{}; ///< the real part of its autocorrelation
    Stretch d_weighted;                              ///< the samples over their covariance
};

} // namespace gr::hamnet70::phy
