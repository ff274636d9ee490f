// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/hints/hints.h"

namespace gr::hamnet70::io {

/// A value in Hz below the 10 m band may as well be a sample rate or a bandwidth.
inline constexpr double lowest_sure_centre_hz = 28e6;

inline constexpr const char* rtl_433_origin = "rtl_433's name";

/// A number such as 434_1m: any of . , _ is its decimal mark, and a prefix may follow.
std::optional<double> to_hz(std::string number);

/// The rate and the centre in a name of no known pattern, given in lower case. A number counts if
/// it has a unit and can be read in one way only.
Hints parse_quantities(const std::string& stem, const std::string& extension);

} // namespace gr::hamnet70::io
