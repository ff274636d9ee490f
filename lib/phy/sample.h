// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace gr::hamnet70::phy {

using Sample = std::complex<float>;
using Samples = std::vector<Sample>;
using SampleView = std::span<const Sample>;

} // namespace gr::hamnet70::phy
