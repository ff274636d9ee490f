// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/rx/clean/interference.h"

#include <string>

namespace gr::hamnet70::io {

/// An object with `signals`, `impulses_per_s` and `signal_dbfs`, as docs/reference/interference.md
/// describes.
std::string to_json(const phy::InterferenceReport& report);

/// Throws nlohmann::json::exception for anything else.
phy::InterferenceReport parse_interference(std::string_view json);

} // namespace gr::hamnet70::io
