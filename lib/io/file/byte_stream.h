// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "io/file/file_descriptor.h"

#include <functional>

namespace gr::hamnet70::io {

/// Up to eight bytes as a number, least significant first.
uint64_t read_le(ByteView bytes);
void append_le(Bytes& to, uint64_t value, size_t size);

inline std::string_view as_text(ByteView bytes)
{
    return { reinterpret_cast<const char*>(bytes.data()), bytes.size() };
}

inline ByteView as_bytes(std::string_view text)
{
    return { reinterpret_cast<const uint8_t*>(text.data()), text.size() };
}

/// Whether text that starts so is UTF-16 or UTF-32.
inline bool is_wide_text(ByteView start)
{
    return start.size() >= 2 && (start[0] == 0 || start[1] == 0 || start[0] >= 0xFE);
}

/// Bytes that are read once, in order, with a look ahead: all that a pipe allows.
class ByteStream
{
public:
    virtual ~ByteStream() = default;

    /// The next bytes, left unread. Fewer come only at the end. Valid until the next call.
    ByteView peek(size_t size);
    /// The next bytes, left unread: as many as one wait brings. Empty only at the end.
    ByteView peek_arrived();
    /// Stops at the end.
    void skip(uint64_t size);
    /// Waits for one whole item at least and returns how many it read. 0 is the end.
    size_t read_items(std::span<uint8_t> out, size_t item_size);
    /// All that is left, or nothing if that is more than the limit.
    std::optional<std::string> read_rest(size_t limit);

    uint64_t position() const { return d_fetched - d_ahead.size(); }
    /// Not known for a pipe.
    virtual std::optional<uint64_t> size() const = 0;
    /// Whether the stream ended where its own framing shows that it should not have.
    virtual bool broke_off() const { return false; }

protected:
    /// Reads on from `offset`, which is where the last call ended unless can_jump().
    virtual size_t fetch(std::span<uint8_t> out, uint64_t offset) = 0;
    virtual bool can_jump() const { return false; }

private:
    size_t read_some(std::span<uint8_t> out);

    Bytes d_ahead;
    uint64_t d_fetched = 0;
};

/// Called before a read has to wait, and ten times a second while it does. It may throw.
using WaitHook = std::function<void()>;

/// A file or a pipe; "-" is standard input. Failures are std::system_errors.
class InputFile : public ByteStream
{
public:
    explicit InputFile(const std::string& path, WaitHook while_waiting = {});

    std::optional<uint64_t> size() const override { return d_size; }

private:
    size_t fetch(std::span<uint8_t> out, uint64_t offset) override;
    bool can_jump() const override { return d_size.has_value(); }
    void wait_for_input();

    std::string d_name;
    FileDescriptor d_file;
    WaitHook d_while_waiting;
    std::optional<uint64_t> d_size;
    uint64_t d_start = 0; ///< standard input may be a file that is partly read
};

/// The path as messages show it.
std::string input_name(const std::string& path);

} // namespace gr::hamnet70::io
