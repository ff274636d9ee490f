// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/config/station_key.h"

#include "common/text.h"
#include "io/file/file_descriptor.h"
#include "io/file/text_file.h"

#include <algorithm>
#include <fcntl.h>
#include <fmt/core.h>
#include <sstream>

namespace gr::hamnet70::io {
namespace {

constexpr std::string_view station_key_format = "hamnet70-station-key";
constexpr unsigned station_key_version = 1;
constexpr size_t longest_station_key_file = 4096;

} // namespace

link::Key parse_station_key(std::string_view text)
{
    std::istringstream words{ std::string(text) };
    std::string format;
    unsigned version = 0;
    std::string digits;
    words >> format >> version >> digits;
    if (format != station_key_format)
        throw std::runtime_error("this is not a key file that 'hamnet70 keygen FILE' has made");
    if (version > station_key_version)
        throw std::runtime_error("written by a later release");
    const Bytes bytes = from_hex(digits).value_or(Bytes());
    link::Key secret{};
    if (bytes.size() != secret.size())
        throw std::runtime_error("damaged: its second line must hold 64 hex digits");
    std::ranges::copy(bytes, secret.begin());
    return secret;
}

link::Key read_station_key(const std::string& path)
{
    const std::string text = read_text_file(path, longest_station_key_file);
    try {
        return parse_station_key(text);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("{}: {}", printable(path), error.what()));
    }
}

void create_station_key(const std::string& path, const link::Key& secret)
{
    constexpr mode_t for_owner = 0600;
    // Claims the name, which the complete file then takes over.
    if (!FileDescriptor(::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, for_owner)))
        throw_errno("cannot create " + printable(path));
    try {
        write_file_atomically(
            path,
            fmt::format("{} {}\n{}\n", station_key_format, station_key_version, to_hex(secret)),
            for_owner);
    } catch (...) {
        ::unlink(path.c_str());
        throw;
    }
}

} // namespace gr::hamnet70::io
