// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <span>
#include <vector>

namespace gr::hamnet70::phy {

/// Estimates a wandering quantity from measurements of uneven precision, and learns its spectrum
/// from its own estimate.
///
/// The steps from point to point are taken as an autoregressive process, whose strength may swell
/// and fade. Each call fits that process to the estimate so far, and finds the likeliest course
/// under it. Over some calls, whatever does not stand clear of the noise dies away, so the
/// smoother comes to pass just the band, or the lines, that the quantity has (Lim and Oppenheim).
class AdaptiveSmoother
{
public:
    struct Measurement {
        double value;
        double precision; ///< the inverse of its variance
    };

    /// Improves the values, of which there are at least two, with one measurement for each.
    void improve(std::span<double> values, std::span<const Measurement> measurements);

    /// Of the last result's errors.
    std::vector<double> variances() const;

    static constexpr size_t width = 12;
    /// A row of a symmetric band matrix from its diagonal on, and zeros for loops of one length.
    using Row = std::array<double, 2 * width>;

private:
    std::vector<Row> d_factors;
};

} // namespace gr::hamnet70::phy
