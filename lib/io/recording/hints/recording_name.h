// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/path.h"
#include "io/recording/hints/hints.h"

namespace gr::hamnet70::io {

/// What a file's name tells. A recorder's own pattern is read whole. In any other name, a number
/// counts if it has a unit and can be read in one way only. The folders in the path mean nothing.
Hints parse_recording_name(const std::string& path);

/// The path without .gz, .zst or the like.
std::string without_compression(const std::string& path);

} // namespace gr::hamnet70::io
