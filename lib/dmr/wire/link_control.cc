// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/link_control.h"

#include <algorithm>

namespace gr::hamnet70::dmr {
namespace {

// The (196,96) block product code: after one spare bit, 13 rows of 15 columns. Rows and columns
// are Hamming codes of x^4 + x + 1, each with its four parity bits last.
constexpr size_t rows = 13;
constexpr size_t columns = 15;
using Matrix = std::array<bool, rows * columns>;
using Codeword = std::array<uint8_t, 12>; ///< link control and Reed-Solomon parity

Matrix deinterleave(ByteView burst)
{
    constexpr size_t half = 98;
    constexpr size_t slot_type_and_sync = 68; // these bits lie between the halves
    Matrix matrix{};
    for (size_t i = 0; i < matrix.size(); i++) {
        const size_t sent = (i + 1) * 181 % (2 * half);
        const size_t bit = sent < half ? sent : sent + slot_type_and_sync;
        matrix[i] = burst[bit / 8] >> (7 - bit % 8) & 1;
    }
    return matrix;
}

unsigned times_x(unsigned remainder) { return remainder << 1 ^ (remainder & 8 ? 0b10011 : 0); }

/// Mends one wrong bit in a row or a column.
void correct(Matrix& matrix, size_t first, size_t stride, size_t length)
{
    unsigned syndrome = 0;
    for (size_t i = 0; i < length; i++)
        syndrome = times_x(syndrome) ^ (matrix[first + i * stride] ? 1 : 0);
    unsigned single_error = 1;
    for (size_t i = length; i-- > 0; single_error = times_x(single_error))
        matrix[first + i * stride] ^= syndrome == single_error;
}

Codeword decode_block(ByteView burst)
{
    Matrix matrix = deinterleave(burst);
    for (int pass = 0; pass < 3; pass++) {
        for (size_t column = 0; column < columns; column++)
            correct(matrix, column, columns, rows);
        for (size_t row = 0; row < rows; row++)
            correct(matrix, row * columns, 1, columns);
    }
    constexpr size_t reserved_bits = 3;
    constexpr size_t data_columns = 11;
    Codeword word{};
    for (size_t bit = 0; bit < 8 * word.size(); bit++) {
        const size_t place = bit + reserved_bits;
        word[bit / 8] |= matrix[place / data_columns * columns + place % data_columns]
                         << (7 - bit % 8);
    }
    return word;
}

/// A (12,9) Reed-Solomon word over GF(256) is zero at alpha, alpha^2 and alpha^3.
bool is_reed_solomon_word(const Codeword& word)
{
    for (int power = 1; power <= 3; power++) {
        unsigned sum = 0;
        for (const uint8_t byte : word) {
            for (int i = 0; i < power; i++)
                sum = sum << 1 ^ (sum & 0x80 ? 0x11D : 0);
            sum ^= byte;
        }
        if (sum != 0)
            return false;
    }
    return true;
}

} // namespace

LinkControl link_control_of(const Frame& frame)
{
    LinkControl control{};
    if (frame.is_voice_header()) {
        Codeword word = decode_block(frame.burst());
        for (size_t i = control.size(); i < word.size(); i++)
            word[i] ^= 0x96; // the mask that marks a voice header
        if (is_reed_solomon_word(word)) {
            std::copy_n(word.begin(), control.size(), control.begin());
            return control;
        }
    }
    const Call call = frame.call();
    constexpr uint8_t unit_to_unit_voice = 3;
    Bytes fields{ call.is_private ? unit_to_unit_voice : uint8_t{ 0 }, 0, 0 };
    append_be(fields, call.dst, 3);
    append_be(fields, call.src, 3);
    std::copy(fields.begin(), fields.end(), control.begin());
    return control;
}

} // namespace gr::hamnet70::dmr
