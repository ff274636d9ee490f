// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/samples/sample_guess.h"

#include "io/file/byte_stream.h"

#include <algorithm>
#include <bitset>
#include <cstdlib>
#include <functional>
#include <utility>

namespace gr::hamnet70::io {
namespace {

using Kind = SampleFormat::Kind;

constexpr size_t fewest_bytes = 256;

/// Integers give exponents from all over the range, or from its very ends.
bool holds_floats(ByteView bytes, size_t width, unsigned exponent_bits)
{
    constexpr int lowest_exponent = -40;
    constexpr int highest_exponent = 24; // some programs store integers unscaled
    const int bias = (1 << (exponent_bits - 1)) - 1;
    size_t values = 0;
    size_t plausible = 0;
    for (; bytes.size() >= width; bytes = bytes.subspan(width)) {
        const uint64_t magnitude = read_le(bytes.first(width)) << (65 - 8 * width);
        const int exponent = static_cast<int>(magnitude >> (64 - exponent_bits)) - bias;
        values += magnitude != 0 ? 1 : 0;
        plausible += exponent >= lowest_exponent && exponent <= highest_exponent ? 1 : 0;
    }
    return values >= fewest_bytes / 8 && plausible > values * 9 / 10;
}

/// The low bytes of 16-bit values vary far more than the high ones, which stay near `high_zero`.
bool holds_shorts(ByteView bytes, uint8_t high_zero)
{
    constexpr size_t least_mean = 16; // more than a radio's DC offset in I alone
    const auto distance = [](uint8_t code, uint8_t zero) {
        return std::abs(static_cast<int8_t>(code - zero));
    };
    const size_t values = bytes.size() / 2;
    size_t low_from_0 = 0;
    size_t low_from_128 = 0;
    size_t high = 0;
    for (size_t i = 0; i < values; i++) {
        low_from_0 += distance(bytes[2 * i], 0);
        low_from_128 += distance(bytes[2 * i], 128);
        high += distance(bytes[2 * i + 1], high_zero);
    }
    const size_t low = std::min(low_from_0, low_from_128);
    return low > least_mean * values && low > 2 * high;
}

/// Weak 16-bit values have only their sign in the high byte, and widened bytes nothing in the low.
bool holds_bytes_in_shorts(ByteView bytes)
{
    size_t telling = 0;
    size_t with_sign_only = 0;
    bool widened = true;
    for (size_t i = 0; i + 1 < bytes.size(); i += 2) {
        widened &= bytes[i] == 0;
        if (std::abs(static_cast<int8_t>(bytes[i])) < 2)
            continue;
        telling++;
        with_sign_only += bytes[i + 1] == (bytes[i] < 128 ? 0 : 255) ? 1 : 0;
    }
    return widened || (telling >= fewest_bytes / 8 && with_sign_only > telling * 3 / 4);
}

/// Padding says nothing about the samples after it. Whole samples of any type are dropped.
ByteView without_padding(ByteView bytes)
{
    constexpr long widest_sample = 16;
    const auto last = std::adjacent_find(bytes.begin(), bytes.end(), std::not_equal_to());
    return bytes.subspan((last - bytes.begin()) / widest_sample * widest_sample);
}

/// One of I and Q, read as bytes whose zero is at a certain code.
struct Spread {
    size_t values = 0;
    size_t near_zero = 0;
    size_t at_zero = 0; ///< where the other type's clipping would lie, so these prove nothing
    size_t near_ends = 0;
    size_t steps = 0; ///< their sum, from each value to the next
    size_t leaps = 0; ///< over most of the range, as at each crossing of zero if the sign is wrong
};

Spread measure_spread(ByteView bytes, int zero)
{
    constexpr int reach = 32;
    constexpr int leap = 192;
    Spread spread;
    for (size_t i = 2; i < bytes.size(); i += 2) {
        const int value = static_cast<uint8_t>(bytes[i] - zero + 128) - 128;
        const int before = static_cast<uint8_t>(bytes[i - 2] - zero + 128) - 128;
        const bool is_clipped = std::max(std::abs(value), std::abs(before)) >= 127;
        spread.values++;
        spread.near_zero += std::abs(value) <= reach ? 1 : 0;
        spread.at_zero += std::abs(value) <= 1 ? 1 : 0;
        spread.near_ends += std::abs(value) >= 128 - reach ? 1 : 0;
        spread.steps += std::abs(value - before);
        spread.leaps += std::abs(value - before) > leap && !is_clipped ? 1 : 0;
    }
    return spread;
}

/// The values gather round the true zero; where they are too strong for that, they move smoothly.
bool has_zero_at(ByteView bytes, int zero)
{
    constexpr size_t smooth_step = 32;
    const auto far_more = [](size_t count, size_t other) { return count > 8 * other + 16; };
    const Spread own = measure_spread(bytes, zero);
    if (4 * own.near_zero >= own.values &&
        (own.near_ends == 0 || far_more(own.near_zero - own.at_zero, own.near_ends)))
        return true;
    return 4 * own.at_zero < own.values && own.steps < smooth_step * own.values &&
           far_more(measure_spread(bytes, zero + 128).leaps, own.leaps);
}

} // namespace

bool is_silence(ByteView bytes)
{
    std::bitset<256> codes;
    for (const uint8_t byte : bytes)
        if (!codes[byte] && codes.set(byte).count() > 2)
            return false;
    return true;
}

std::optional<SampleFormat> guess_sample_format(ByteView bytes)
{
    bytes = without_padding(bytes);
    if (bytes.size() < fewest_bytes || is_silence(bytes))
        return std::nullopt;
    if (holds_floats(bytes, 4, 8))
        return SampleFormat{ Kind::floating, 32 };
    if (holds_floats(bytes, 8, 11))
        return SampleFormat{ Kind::floating, 64 };
    if (holds_shorts(bytes, 0) || holds_bytes_in_shorts(bytes))
        return SampleFormat{ Kind::signed_integer, 16 };
    if (holds_shorts(bytes, 128))
        return SampleFormat{ Kind::unsigned_integer, 16 };
    for (const auto& [kind, zero] :
         { std::pair{ Kind::signed_integer, 0 }, { Kind::unsigned_integer, 128 } })
        if (has_zero_at(bytes, zero) && has_zero_at(bytes.subspan(1), zero))
            return SampleFormat{ kind, 8 };
    return std::nullopt;
}

} // namespace gr::hamnet70::io
