// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <string_view>
#include <sys/types.h>

namespace gr::hamnet70::io {

/// Text as editors save it (byte-order mark, UTF-16, UTF-32, CRLF) turned into UTF-8 with LF.
/// Throws std::runtime_error, with the line, for any other encoding.
std::string normalise_text(std::string_view bytes);

/// The bytes of a file. Throws std::runtime_error with the path and the cause.
std::string read_file(const std::string& path, size_t max_bytes);

/// The normalised text of a file. Throws std::runtime_error with the path and the cause.
std::string read_text_file(const std::string& path, size_t max_bytes = 16 << 20);

/// After a crash or a power cut the file holds either its old content or all of the new.
void write_file_atomically(const std::string& path, std::string_view content, mode_t mode = 0644);

} // namespace gr::hamnet70::io
