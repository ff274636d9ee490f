// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/samples/sample_format.h"

#include <optional>
#include <string>

namespace gr::hamnet70::io {

/// What a recording says of the radio that made it. Nothing here is a guess.
struct Tuning {
    std::optional<double> rate_hz;
    std::optional<double> centre_hz;

    bool operator==(const Tuning&) const = default;
};

/// What is said of a recording outside its header: by its name, or by a file beside it.
struct Hints {
    std::string origin; ///< as messages call it
    std::optional<SampleFormat> format;
    Tuning tuning;
    std::optional<double> start_unix_s;
    bool start_may_be_local = false; ///< no time zone is named
    /// Words such as 2_4msps, which can be read in two ways.
    std::string doubtful_rate;
    std::string doubtful_centre;
    /// The centre is just a number in Hz, and counts only if it is above the sample rate.
    bool centre_may_be_rate = false;
};

} // namespace gr::hamnet70::io
