// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio.h"

namespace gr::hamnet70::io {

/// One JSON object, as docs/reference/station.md describes it under `radio`.
std::string to_json(const Radio& radio, const std::vector<std::string>& problems);

} // namespace gr::hamnet70::io
