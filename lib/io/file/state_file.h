// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::hamnet70::io {

/// What is left of a text file in which we keep state.
struct StateText {
    std::string text;
    std::string damage; ///< a sentence for the log; empty if the file is sound or missing
};

/// After a power cut a memory card may give a file back empty, or with zeros or noise in it. Such a
/// file is copied to PATH.damaged, and only the lines before the damage are given. It stays in its
/// place until the caller replaces it, so a second cut cannot hide the loss.
/// Throws std::runtime_error if the file cannot be read.
StateText read_state_file(const std::string& path, size_t max_bytes = 16 << 20);

} // namespace gr::hamnet70::io
