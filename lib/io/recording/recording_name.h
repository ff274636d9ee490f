// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/recording/recording_container.h"

namespace gr::hamnet70::io {

/// What a recorder wrote into a file's name.
struct NameFacts {
    std::optional<SampleFormat> format;
    Tuning tuning;
    std::optional<double> start_unix_s;
};

/// Reads the extension, the names of gqrx and rtl_433, and any word with a unit such as 2.4Msps or
/// 434100kHz. A bare number means nothing, and nor do the folders in the path.
NameFacts parse_recording_name(const std::string& path);

/// Unix time from a strptime() pattern, which a fraction of a second may follow.
std::optional<double> parse_utc(const std::string& text, const char* pattern);

/// In lower case, without the dot.
std::string extension_of(const std::string& path);
/// The whole path without the extension.
std::string stem_of(const std::string& path);
std::string file_name_of(const std::string& path);
/// Empty, or ends in a slash.
std::string folder_of(const std::string& path);

} // namespace gr::hamnet70::io
