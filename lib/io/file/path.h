// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::hamnet70::io {

/// In lower case, without the dot.
std::string extension_of(const std::string& path);
/// The whole path without the extension.
std::string stem_of(const std::string& path);
std::string file_name_of(const std::string& path);
/// Empty, or ends in a slash.
std::string folder_of(const std::string& path);

bool is_file(const std::string& path);
/// The file with this stem and extension, which may be in another letter case.
std::optional<std::string> find_beside(const std::string& stem, const std::string& extension);

} // namespace gr::hamnet70::io
