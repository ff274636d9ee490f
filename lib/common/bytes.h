// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gr::hamnet70 {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;

/// Lower-case hex digits, two a byte.
std::string to_hex(ByteView bytes);

/// Nothing unless the text is pairs of hex digits, in either case.
std::optional<Bytes> from_hex(std::string_view text);

inline void append(Bytes& to, ByteView more) { to.insert(to.end(), more.begin(), more.end()); }

/// Appends the low `size` bytes of the value, most significant first.
inline void append_be(Bytes& to, uint64_t value, size_t size)
{
    while (size-- > 0)
        to.push_back(static_cast<uint8_t>(value >> (8 * size)));
}

/// Up to eight bytes as a number, most significant first.
inline uint64_t read_be(ByteView bytes)
{
    uint64_t value = 0;
    for (const uint8_t byte : bytes)
        value = value << 8 | byte;
    return value;
}

/// Reads fields in order. Past the end it gives zeros and empty views and ok() turns false,
/// so a parser checks once, when it is done.
class ByteReader
{
public:
    explicit ByteReader(ByteView bytes) : d_rest(bytes) {}

    ByteView take(size_t size)
    {
        if (size > d_rest.size()) {
            d_ok = false;
            d_rest = {};
            return {};
        }
        const ByteView field = d_rest.first(size);
        d_rest = d_rest.subspan(size);
        return field;
    }
    uint64_t be(size_t size) { return read_be(take(size)); }
    uint8_t u8() { return static_cast<uint8_t>(be(1)); }
    uint16_t u16() { return static_cast<uint16_t>(be(2)); }
    uint32_t u32() { return static_cast<uint32_t>(be(4)); }

    ByteView rest() const { return d_rest; }
    bool empty() const { return d_rest.empty(); }
    bool ok() const { return d_ok; }

private:
    ByteView d_rest;
    bool d_ok = true;
};

} // namespace gr::hamnet70
