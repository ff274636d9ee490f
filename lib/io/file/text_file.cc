// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/text_file.h"

#include "common/text.h"
#include "io/file/file_descriptor.h"

#include <algorithm>
#include <array>
#include <fcntl.h>
#include <filesystem>
#include <fmt/core.h>
#include <iconv.h>
#include <stdexcept>
#include <sys/stat.h>

namespace gr::hamnet70::io {
namespace {

using namespace std::string_view_literals;

/// By the byte-order mark or, without one, by the zero beside an ASCII first character.
const char* encoding_of(std::string_view bytes)
{
    if (bytes.starts_with("\xFF\xFE\0\0"sv))
        return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv))
        return "UTF-32BE";
    if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0))
        return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0))
        return "UTF-16BE";
    return "UTF-8";
}

std::string to_utf8(std::string_view bytes)
{
    const char* encoding = encoding_of(bytes);
    std::string text(2 * bytes.size(), '\0');
    char* in = const_cast<char*>(bytes.data());
    char* out = text.data();
    size_t in_left = bytes.size();
    size_t out_left = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<intptr_t>(converter) == -1)
        throw_errno(fmt::format("cannot convert from {}", encoding));
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    text.resize(text.size() - out_left);
    if (in_left > 0)
        throw std::runtime_error(fmt::format("line {} is not {} text; save the file as UTF-8",
                                             1 + std::count(text.begin(), text.end(), '\n'),
                                             encoding));
    return text;
}

void write_all(const FileDescriptor& file, std::string_view content, const std::string& what)
{
    while (!content.empty()) {
        const ssize_t written = ::write(file.get(), content.data(), content.size());
        if (written < 0 && errno != EINTR)
            throw_errno(what);
        content.remove_prefix(std::max<ssize_t>(written, 0));
    }
}

} // namespace

std::string normalise_text(std::string_view bytes)
{
    const std::string utf8 = to_utf8(bytes);
    std::string_view rest = utf8;
    while (rest.starts_with("\xEF\xBB\xBF"))
        rest.remove_prefix(3);
    if (rest.ends_with('\x1A')) // the end-of-file mark of DOS tools
        rest.remove_suffix(1);
    std::string text;
    char previous = 0;
    for (const char c : rest) {
        if (c != '\n' || previous != '\r')
            text += c == '\r' ? '\n' : c;
        previous = c;
    }
    return text;
}

std::string read_file(const std::string& path, size_t max_bytes)
{
    const std::string name = printable(path);
    const FileDescriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file)
        throw_errno("cannot open " + name);
    std::string bytes;
    std::array<char, 16384> piece{};
    while (const ssize_t count = ::read(file.get(), piece.data(), piece.size())) {
        if (count < 0 && errno != EINTR)
            throw_errno("cannot read " + name);
        bytes.append(piece.data(), std::max<ssize_t>(count, 0));
        if (bytes.size() > max_bytes)
            throw std::runtime_error(fmt::format("{} is larger than {} bytes", name, max_bytes));
    }
    return bytes;
}

std::string read_text_file(const std::string& path, size_t max_bytes)
{
    const std::string bytes = read_file(path, max_bytes);
    try {
        return normalise_text(bytes);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("{}: {}", printable(path), error.what()));
    }
}

void write_file_atomically(const std::string& path, std::string_view content, mode_t mode)
{
    const std::string what = "cannot write " + printable(path);
    std::string draft = path + ".XXXXXX";
    const FileDescriptor file(::mkostemp(draft.data(), O_CLOEXEC));
    if (!file)
        throw_errno(what);
    try {
        write_all(file, content, what);
        if (::fchmod(file.get(), mode) != 0 || ::fsync(file.get()) != 0 ||
            ::rename(draft.c_str(), path.c_str()) != 0)
            throw_errno(what);
    } catch (...) {
        ::unlink(draft.c_str());
        throw;
    }
    // The new name is durable only once its folder is.
    const auto parent = std::filesystem::absolute(path).parent_path();
    const FileDescriptor folder(::open(parent.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!folder || ::fsync(folder.get()) != 0)
        throw_errno(what);
}

} // namespace gr::hamnet70::io
