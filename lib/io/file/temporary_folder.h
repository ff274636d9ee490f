// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/file_descriptor.h"

#include <cstdlib>
#include <filesystem>

namespace gr::hamnet70::io {

/// A new folder for this user alone, which goes with all that is in it when this object does.
class TemporaryFolder
{
public:
    explicit TemporaryFolder(const std::string& prefix)
        : d_path((std::filesystem::temp_directory_path() / (prefix + "-XXXXXX")).string())
    {
        if (::mkdtemp(d_path.data()) == nullptr)
            throw_errno("cannot make " + d_path);
    }
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder()
    {
        std::error_code ignored;
        std::filesystem::remove_all(d_path, ignored);
    }

    std::string operator/(const std::string& name) const { return d_path + "/" + name; }

private:
    std::string d_path;
};

} // namespace gr::hamnet70::io
