// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/fec/convolutional/hard_decoder.h"

#include "phy/dsp/vectorize.h"
#include "phy/fec/convolutional/viterbi_kernel.h"

#include <algorithm>
#include <cstring>

namespace gr::hamnet70::phy {
namespace {

/// As in PathFit::weakest_magnitude.
constexpr size_t stretch_bits = 8 * stride_soft_bits;

struct Stride {
    uint8_t data = code_states; ///< six bits, or this for a code that no data gives
    uint8_t carry = 0;          ///< what they add to the next stride's code
};

/// By a stride's code without the carry from the one before.
constexpr auto strides_by_code = [] {
    std::array<Stride, 256> strides{};
    for (uint8_t data = 0; data < code_states; data++)
        strides[stride_code(0, data)] = { data, static_cast<uint8_t>(stride_code(data, 0)) };
    return strides;
}();

/// The signs of four soft bits, the first one highest.
unsigned signs_of(const SoftBit* soft)
{
    uint64_t word = 0;
    std::memcpy(&word, soft, sizeof word);
    constexpr uint64_t gather =
        std::endian::native == std::endian::little ? 0x0008000400020001 : 0x0001000200040008;
    return static_cast<unsigned>((word >> 15 & 0x0001000100010001) * gather >> 48);
}

HAMNET70_VECTORIZE
bool is_strong(std::span<const SoftBit> soft)
{
    const auto is_weak = [](const SoftBit* first, size_t count) {
        SoftBit sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < count; i++)
            sum = static_cast<SoftBit>(sum + static_cast<SoftBit>(std::abs(first[i])));
        return sum < static_cast<int>(count) * (max_soft_bit / 2);
    };
    for (; soft.size() > stretch_bits; soft = soft.subspan(stretch_bits))
        if (is_weak(soft.data(), stretch_bits))
            return false;
    return !is_weak(soft.data(), soft.size());
}

} // namespace

std::optional<Bytes> decode_flawless(std::span<const SoftBit> soft, size_t frame_bytes)
{
    // Four strides make three bytes.
    const size_t strides = soft.size() / stride_soft_bits;
    Bytes data((strides + 3) / 4 * 3);
    uint8_t* out = data.data();
    unsigned carry = 0;
    for (size_t first = 0; first < strides; first += 4) {
        unsigned bits = 0;
        for (size_t i = 0; i < 4 && first + i < strides; i++) {
            const SoftBit* code = &soft[(first + i) * stride_soft_bits];
            const Stride stride =
                strides_by_code[(signs_of(code) << 4 | signs_of(code + 4)) ^ carry];
            if (stride.data == code_states)
                return std::nullopt;
            carry = stride.carry;
            bits |= unsigned{ stride.data } << stride_steps * (3 - i);
        }
        *out++ = bits >> 16;
        *out++ = bits >> 8;
        *out++ = bits;
    }
    const auto tail = data.begin() + static_cast<ptrdiff_t>(frame_bytes);
    if (std::any_of(tail, data.end(), [](uint8_t byte) { return byte != 0; }) || !is_strong(soft))
        return std::nullopt;
    data.erase(tail, data.end());
    return data;
}

} // namespace gr::hamnet70::phy
