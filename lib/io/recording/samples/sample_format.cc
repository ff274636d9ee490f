// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/samples/sample_format.h"

#include "common/text.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <fmt/core.h>
#include <volk/volk.h>

namespace gr::hamnet70::io {
namespace {

using Kind = SampleFormat::Kind;

constexpr bool host_is_big_endian = std::endian::native == std::endian::big;

struct NamedFormat {
    std::string_view name;
    Kind kind;
    unsigned bits;
};

/// Our own name for a format comes first.
constexpr auto named_formats = std::to_array<NamedFormat>({
    { "cf32", Kind::floating, 32 },
    { "cf64", Kind::floating, 64 },
    { "cs8", Kind::signed_integer, 8 },
    { "cs16", Kind::signed_integer, 16 },
    { "cs24", Kind::signed_integer, 24 },
    { "cs32", Kind::signed_integer, 32 },
    { "cu8", Kind::unsigned_integer, 8 },
    { "cu16", Kind::unsigned_integer, 16 },
    { "cu32", Kind::unsigned_integer, 32 },
    { "ci8", Kind::signed_integer, 8 },
    { "ci16", Kind::signed_integer, 16 },
    { "ci32", Kind::signed_integer, 32 },
    { "sc8", Kind::signed_integer, 8 },
    { "sc16", Kind::signed_integer, 16 },
    { "fc32", Kind::floating, 32 },
    { "fc64", Kind::floating, 64 },
    { "cfile", Kind::floating, 32 },
});

double full_scale(const SampleFormat& format)
{
    return std::ldexp(1.0, static_cast<int>(format.bits - format.headroom_bits) - 1);
}

/// Turns offset binary in host order into two's complement, eight bytes at a time.
void flip_top_bits(std::span<uint8_t> bytes, unsigned bits)
{
    uint64_t mask = 0;
    for (unsigned bit = bits - 1; bit < 64; bit += bits)
        mask |= uint64_t{ 1 } << bit;
    const auto flip = [mask](uint8_t* at, size_t size) {
        uint64_t word = 0;
        std::memcpy(&word, at, size);
        word ^= mask;
        std::memcpy(at, &word, size);
    };
    const size_t whole = bytes.size() / 8 * 8;
    for (size_t i = 0; i < whole; i += 8)
        flip(bytes.data() + i, 8);
    flip(bytes.data() + whole, bytes.size() - whole);
}

void swap_bytes(std::span<uint8_t> bytes, size_t width)
{
    for (auto value = bytes.begin(); value != bytes.end(); value += static_cast<long>(width))
        std::reverse(value, value + static_cast<long>(width));
}

void unpack_24_bits(ByteView bytes, bool big_endian, float* out)
{
    const size_t high = big_endian ? 0 : 2;
    for (size_t i = 0; i < bytes.size(); i += 3) {
        const int value =
            static_cast<int8_t>(bytes[i + high]) * 65536 + bytes[i + 1] * 256 + bytes[i + 2 - high];
        *out++ = static_cast<float>(value) * 0x1p-23F;
    }
}

void unpack_floats(ByteView bytes, unsigned bits, float* out)
{
    if (bits == 32) {
        std::memcpy(out, bytes.data(), bytes.size());
        return;
    }
    for (size_t i = 0; i < bytes.size(); i += sizeof(double)) {
        double value = 0;
        std::memcpy(&value, &bytes[i], sizeof value);
        *out++ = static_cast<float>(value);
    }
}

/// The bits that stand for one of I and Q.
uint64_t pack_value(float value, const SampleFormat& format, double scale)
{
    if (format.kind == Kind::floating)
        return format.bits == 32 ? std::bit_cast<uint32_t>(value)
                                 : std::bit_cast<uint64_t>(static_cast<double>(value));
    const double zero = format.kind == Kind::unsigned_integer ? scale : 0;
    return std::llrint(std::clamp(value * scale, -scale, scale - 1) + zero);
}

} // namespace

bool SampleFormat::is_native() const
{
    return kind == Kind::floating && bits == 32 && big_endian == host_is_big_endian;
}

std::optional<SampleFormat> parse_sample_format(std::string_view name)
{
    std::string lower = to_lower(name);
    const bool big_endian = lower.ends_with("_be");
    if (big_endian || lower.ends_with("_le"))
        lower.resize(lower.size() - 3);
    for (const NamedFormat& known : named_formats)
        if (known.name == lower)
            return SampleFormat{ known.kind, known.bits, big_endian && known.bits > 8 };
    return std::nullopt;
}

std::string name_of(const SampleFormat& format)
{
    const char letter = "fsu"[static_cast<size_t>(format.kind)];
    return fmt::format("c{}{}{}", letter, format.bits, format.big_endian ? "_be" : "");
}

std::optional<std::string> sigmf_datatype_of(const SampleFormat& format)
{
    if (format.bits == 24)
        return std::nullopt;
    const char letter = "fiu"[static_cast<size_t>(format.kind)];
    const char* order = format.big_endian ? "_be" : "_le";
    return fmt::format("c{}{}{}", letter, format.bits, format.bits > 8 ? order : "");
}

void unpack_samples(std::span<uint8_t> bytes, const SampleFormat& format, phy::Sample* out)
{
    auto* values = reinterpret_cast<float*>(out);
    if (format.bits == 24)
        return unpack_24_bits(bytes, format.big_endian, values);
    if (format.bits > 8 && format.big_endian != host_is_big_endian)
        swap_bytes(bytes, format.bits / 8);
    if (format.kind == Kind::floating)
        return unpack_floats(bytes, format.bits, values);

    // Where a recorder's zero is 127.5 this leaves half a step of DC, far below the radio's own.
    if (format.kind == Kind::unsigned_integer)
        flip_top_bits(bytes, format.bits);
    const auto scale = static_cast<float>(full_scale(format));
    const auto count = static_cast<unsigned>(bytes.size() * 8 / format.bits);
    if (format.bits == 8)
        volk_8i_s32f_convert_32f(values, reinterpret_cast<int8_t*>(bytes.data()), scale, count);
    else if (format.bits == 16)
        volk_16i_s32f_convert_32f(values, reinterpret_cast<int16_t*>(bytes.data()), scale, count);
    else
        volk_32i_s32f_convert_32f(values, reinterpret_cast<int32_t*>(bytes.data()), scale, count);
}

Bytes pack_samples(phy::SampleView samples, const SampleFormat& format)
{
    const auto* raw = reinterpret_cast<const uint8_t*>(samples.data());
    if (format.is_native())
        return { raw, raw + samples.size_bytes() };
    const size_t width = format.bits / 8;
    const double scale = full_scale(format);
    Bytes bytes(samples.size() * format.bytes());
    uint8_t* out = bytes.data();
    for (const float value : std::span(reinterpret_cast<const float*>(raw), 2 * samples.size())) {
        const uint64_t word = pack_value(value, format, scale);
        for (size_t i = 0; i < width; i++)
            *out++ = static_cast<uint8_t>(word >> 8 * (format.big_endian ? width - 1 - i : i));
    }
    return bytes;
}

} // namespace gr::hamnet70::io
