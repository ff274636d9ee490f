// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/state_file.h"

#include "common/text.h"
#include "io/file/text_file.h"

#include <algorithm>
#include <filesystem>
#include <fmt/core.h>
#include <optional>

namespace gr::hamnet70::io {
namespace {

std::optional<std::string> as_sound_text(std::string_view bytes)
{
    try {
        std::string text = normalise_text(bytes);
        if (text.find('\n') != text.npos && text.find('\0') == text.npos)
            return text;
    } catch (const std::runtime_error&) {
        return std::nullopt;
    }
    return std::nullopt;
}

} // namespace

StateText read_state_file(const std::string& path, size_t max_bytes)
{
    namespace fs = std::filesystem;
    std::error_code error;
    if (!fs::exists(path, error))
        return {};
    std::string bytes = read_file(path, max_bytes);
    if (auto text = as_sound_text(bytes))
        return { std::move(*text) };

    const std::string copy = path + ".damaged";
    fs::copy_file(path, copy, fs::copy_options::overwrite_existing, error);
    bytes.erase(
        std::ranges::find_if(bytes, [](char c) { return c != '\n' && (c < ' ' || c > '~'); }),
        bytes.end());
    bytes.resize(bytes.rfind('\n') + 1);
    return { bytes, fmt::format("{} is damaged, as by a power cut, and {}", printable(path),
                                error ? "is replaced" : "is set aside as " + printable(copy)) };
}

} // namespace gr::hamnet70::io
