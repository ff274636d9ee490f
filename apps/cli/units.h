// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::hamnet70::app {

/// "434.1 MHz", "2.048 MS/s".
std::string with_prefix(double value, std::string_view unit);
/// "+250 kHz".
std::string signed_hz(double value);
/// "1 frame", "2 frames".
std::string counted(uint64_t count, std::string_view noun);

} // namespace gr::hamnet70::app
