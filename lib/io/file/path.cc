// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/path.h"

#include "common/text.h"

#include <filesystem>

namespace gr::hamnet70::io {

namespace fs = std::filesystem;

std::string folder_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

std::string file_name_of(const std::string& path) { return path.substr(path.rfind('/') + 1); }

std::string stem_of(const std::string& path)
{
    const std::string name = file_name_of(path);
    return folder_of(path) + name.substr(0, name.rfind('.'));
}

std::string extension_of(const std::string& path)
{
    return to_lower(path.substr(std::min(stem_of(path).size() + 1, path.size())));
}

bool is_file(const std::string& path)
{
    std::error_code ignored;
    return fs::is_regular_file(path, ignored);
}

std::optional<std::string> find_beside(const std::string& stem, const std::string& extension)
{
    if (is_file(stem + "." + extension))
        return stem + "." + extension;
    std::error_code error;
    for (const auto& entry : fs::directory_iterator(folder_of(stem) + ".", error)) {
        const std::string path = folder_of(stem) + entry.path().filename().string();
        if (stem_of(path) == stem && extension_of(path) == extension && is_file(path))
            return path;
    }
    return std::nullopt;
}

} // namespace gr::hamnet70::io
