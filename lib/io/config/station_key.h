// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/key.h"

namespace gr::hamnet70::io {

/// The secret in the text of a key file. Throws std::runtime_error, which never quotes it.
link::Key parse_station_key(std::string_view text);

/// Both throw std::runtime_error with the path. Only the owner can read a new file, and none is
/// ever replaced.
link::Key read_station_key(const std::string& path);
void create_station_key(const std::string& path, const link::Key& secret);

} // namespace gr::hamnet70::io
