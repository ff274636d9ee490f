// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/product_code.h"

#include <numeric>

namespace gr::hamnet70::dmr {
namespace {

// The (196,96) code: after one spare bit, 13 rows of 15 columns. Rows and columns are Hamming codes
// of x^4 + x + 1, each with its four parity bits last.
constexpr size_t rows = 13;
constexpr size_t columns = 15;
constexpr size_t parity_bits = 4;
constexpr size_t data_columns = columns - parity_bits;
using Matrix = std::array<bool, rows * columns>;

bool bit_of(ByteView bytes, size_t bit) { return (bytes[bit / 8] >> (7 - bit % 8) & 1) != 0; }

void set_bit(std::span<uint8_t> bytes, size_t bit, bool value)
{
    const unsigned mask = 0x80U >> bit % 8;
    bytes[bit / 8] = (bytes[bit / 8] & ~mask) | (value ? mask : 0);
}

size_t place_in_burst(size_t place_in_matrix)
{
    constexpr size_t half = 98;
    constexpr size_t slot_type_and_sync = 68; // these bits lie between the halves
    const size_t sent = (place_in_matrix + 1) * 181 % (2 * half);
    return sent < half ? sent : sent + slot_type_and_sync;
}

size_t place_in_matrix(size_t data_bit)
{
    constexpr size_t reserved_bits = 3;
    const size_t place = data_bit + reserved_bits;
    return place / data_columns * columns + place % data_columns;
}

unsigned times_x(unsigned remainder) { return remainder << 1 ^ (remainder & 8 ? 0b10011 : 0); }

/// A row or a column.
struct Line {
    bool* first;
    size_t stride;
    size_t length;

    unsigned syndrome() const
    {
        unsigned remainder = 0;
        for (size_t i = 0; i < length; i++)
            remainder = times_x(remainder) ^ (first[i * stride] ? 1 : 0);
        return remainder;
    }

    void mend_one_bit() const
    {
        const unsigned found = syndrome();
        unsigned single_error = 1;
        for (size_t i = length; i-- > 0; single_error = times_x(single_error))
            first[i * stride] ^= found == single_error;
    }

    /// The parity bits must be zero before.
    void add_parity() const
    {
        const unsigned parity = syndrome();
        for (size_t i = 0; i < parity_bits; i++)
            first[(length - 1 - i) * stride] = (parity >> i & 1) != 0;
    }
};

} // namespace

Block read_block(ByteView burst)
{
    Matrix matrix{};
    for (size_t i = 0; i < matrix.size(); i++)
        matrix[i] = bit_of(burst, place_in_burst(i));
    for (int pass = 0; pass < 3; pass++) {
        for (size_t column = 0; column < columns; column++)
            Line{ &matrix[column], columns, rows }.mend_one_bit();
        for (size_t row = 0; row < rows; row++)
            Line{ &matrix[row * columns], 1, columns }.mend_one_bit();
    }
    Block block{};
    for (size_t bit = 0; bit < 8 * block.size(); bit++)
        set_bit(block, bit, matrix[place_in_matrix(bit)]);
    return block;
}

void write_block(const Block& block, std::span<uint8_t> burst)
{
    Matrix matrix{};
    for (size_t bit = 0; bit < 8 * block.size(); bit++)
        matrix[place_in_matrix(bit)] = bit_of(block, bit);
    for (size_t row = 0; row < rows - parity_bits; row++)
        Line{ &matrix[row * columns], 1, columns }.add_parity();
    for (size_t column = 0; column < columns; column++)
        Line{ &matrix[column], columns, rows }.add_parity();
    for (size_t i = 0; i < matrix.size(); i++)
        set_bit(burst, place_in_burst(i), matrix[i]);
}

namespace {

// Seven rows of the same Hamming code, each with an overall parity bit, and a row of column
// parities. The last data bit of rows 2 to 6 belongs to a checksum. It is sent by columns.
constexpr size_t data_rows = 7;
using EmbeddedMatrix = std::array<std::array<bool, columns + 1>, data_rows + 1>;
constexpr size_t first_bit = 116;
constexpr size_t fragment_bits = 32;

bool holds_checksum(size_t row, size_t column) { return row >= 2 && column == data_columns - 1; }

EmbeddedMatrix embed(std::span<const uint8_t, 9> control)
{
    EmbeddedMatrix matrix{};
    const unsigned checksum = std::accumulate(control.begin(), control.end(), 0U) % 31;
    size_t next = 0;
    for (size_t row = 0; row < data_rows; row++) {
        auto& bits = matrix[row];
        for (size_t column = 0; column < data_columns; column++)
            bits[column] = holds_checksum(row, column)
                               ? (checksum >> (data_rows - 1 - row) & 1) != 0
                               : bit_of(control, next++);
        Line{ bits.data(), 1, columns }.add_parity();
        bits.back() = std::accumulate(bits.begin(), bits.end(), 0) % 2 != 0;
        for (size_t column = 0; column < bits.size(); column++)
            matrix.back()[column] ^= bits[column];
    }
    return matrix;
}

} // namespace

uint32_t read_quarter(ByteView burst)
{
    return static_cast<uint32_t>(read_be(burst.subspan(first_bit / 8, 5)) >> 4);
}

std::optional<std::array<uint8_t, 9>> read_embedded(const Embedded& quarters)
{
    EmbeddedMatrix matrix{};
    for (size_t sent = 0; sent < quarters.size() * fragment_bits; sent++)
        matrix[sent % matrix.size()][sent / matrix.size()] =
            (quarters[sent / fragment_bits] >> (fragment_bits - 1 - sent % fragment_bits) & 1) != 0;
    std::array<uint8_t, 9> control{};
    size_t next = 0;
    for (size_t row = 0; row < data_rows; row++) {
        Line{ matrix[row].data(), 1, columns }.mend_one_bit();
        for (size_t column = 0; column < data_columns; column++)
            if (!holds_checksum(row, column))
                set_bit(control, next++, matrix[row][column]);
    }
    const EmbeddedMatrix expected = embed(control);
    size_t differences = 0;
    for (size_t row = 0; row < matrix.size(); row++)
        for (size_t column = 0; column <= columns; column++)
            differences += matrix[row][column] != expected[row][column] ? 1 : 0;
    // The parity row and column have not been mended. A wrong checksum makes at least eight.
    return differences < 4 ? std::optional(control) : std::nullopt;
}

void write_embedded(std::span<const uint8_t, 9> control, int quarter, std::span<uint8_t> burst)
{
    const EmbeddedMatrix matrix = embed(control);
    for (size_t i = 0; i < fragment_bits; i++) {
        const size_t sent = quarter * fragment_bits + i;
        set_bit(burst, first_bit + i, matrix[sent % matrix.size()][sent / matrix.size()]);
    }
}

} // namespace gr::hamnet70::dmr
