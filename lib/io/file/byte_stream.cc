// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/file/byte_stream.h"

#include "common/text.h"

#include <algorithm>
#include <array>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

namespace gr::hamnet70::io {
namespace {

using Piece = std::array<uint8_t, 16384>;

} // namespace

uint64_t read_le(ByteView bytes)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bytes.size(); i++)
        value |= uint64_t{ bytes[i] } << 8 * i;
    return value;
}

void append_le(Bytes& to, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        to.push_back(static_cast<uint8_t>(value >> 8 * i));
}

ByteView ByteStream::peek(size_t size)
{
    while (d_ahead.size() < size) {
        Bytes more(size - d_ahead.size());
        more.resize(fetch(more, d_fetched));
        if (more.empty())
            break;
        d_fetched += more.size();
        append(d_ahead, more);
    }
    return ByteView(d_ahead).first(std::min(size, d_ahead.size()));
}

ByteView ByteStream::peek_arrived()
{
    if (d_ahead.empty()) {
        Piece piece;
        const size_t count = fetch(piece, d_fetched);
        d_fetched += count;
        append(d_ahead, ByteView(piece).first(count));
    }
    return d_ahead;
}

size_t ByteStream::read_some(std::span<uint8_t> out)
{
    if (d_ahead.empty()) {
        const size_t count = fetch(out, d_fetched);
        d_fetched += count;
        return count;
    }
    const size_t count = std::min(out.size(), d_ahead.size());
    std::copy_n(d_ahead.begin(), count, out.begin());
    d_ahead.erase(d_ahead.begin(), d_ahead.begin() + static_cast<long>(count));
    return count;
}

void ByteStream::skip(uint64_t size)
{
    Piece piece;
    while (size > 0) {
        if (d_ahead.empty() && can_jump()) {
            const uint64_t end = std::max(*this->size(), d_fetched);
            d_fetched += std::min(size, end - d_fetched);
            return;
        }
        const size_t count =
            read_some(std::span(piece).first(std::min<uint64_t>(size, piece.size())));
        if (count == 0)
            return;
        size -= count;
    }
}

size_t ByteStream::read_items(std::span<uint8_t> out, size_t item_size)
{
    size_t count = 0;
    while (count < item_size) {
        // A part of an item waits in d_ahead, where it survives an exception from fetch().
        if (!d_ahead.empty() && peek(item_size).size() < item_size)
            return 0;
        count = read_some(out);
        if (count == 0)
            return 0;
        const ByteView part = out.first(count).last(count % item_size);
        d_ahead.insert(d_ahead.begin(), part.begin(), part.end());
    }
    return count / item_size;
}

std::optional<std::string> ByteStream::read_rest(size_t limit)
{
    const uint64_t expected = std::max(size().value_or(0), position()) - position();
    if (expected > limit)
        return std::nullopt;
    std::string text;
    text.reserve(expected);
    Piece piece;
    while (const size_t count = read_some(piece)) {
        if (text.size() + count > limit)
            return std::nullopt;
        text += as_text({ piece.data(), count });
    }
    return text;
}

std::string input_name(const std::string& path)
{
    return path == "-" ? "standard input" : printable(path);
}

InputFile::InputFile(const std::string& path, WaitHook while_waiting)
    : d_name(input_name(path)),
      // Without O_NONBLOCK, opening a FIFO would wait for its writer beyond the hook's reach.
      d_file(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                         : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)),
      d_while_waiting(std::move(while_waiting))
{
    struct stat status = {};
    if (!d_file || ::fstat(d_file.get(), &status) != 0)
        throw_errno("cannot open " + d_name);
    if (S_ISREG(status.st_mode)) {
        d_start = std::clamp<off_t>(::lseek(d_file.get(), 0, SEEK_CUR), 0, status.st_size);
        d_size = status.st_size - d_start;
    }
}

void InputFile::wait_for_input()
{
    pollfd input{ d_file.get(), POLLIN, 0 };
    for (int timeout_ms = 0; ::poll(&input, 1, timeout_ms) <= 0; timeout_ms = 100)
        if (d_while_waiting)
            d_while_waiting();
}

size_t InputFile::fetch(std::span<uint8_t> out, uint64_t offset)
{
    while (true) {
        if (!d_size)
            wait_for_input();
        const ssize_t count = d_size ? ::pread(d_file.get(), out.data(), out.size(),
                                               static_cast<off_t>(d_start + offset))
                                     : ::read(d_file.get(), out.data(), out.size());
        if (count >= 0)
            return count;
        if (errno != EINTR && errno != EAGAIN)
            throw_errno("cannot read " + d_name);
    }
}

} // namespace gr::hamnet70::io
