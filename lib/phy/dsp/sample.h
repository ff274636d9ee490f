// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace gr::hamnet70::phy {

using Sample = std::complex<float>;
using Samples = std::vector<Sample>;
using SampleView = std::span<const Sample>;

/// a * b without the standard's recovery from infinities, which keeps loops from vectorising.
template <typename Real>
constexpr std::complex<Real> times(const std::complex<Real>& a, const std::complex<Real>& b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

/// I and Q in turn.
inline float* floats_of(Sample* samples) { return reinterpret_cast<float*>(samples); }
inline const float* floats_of(const Sample* samples)
{
    return reinterpret_cast<const float*>(samples);
}

} // namespace gr::hamnet70::phy
