// SPDX-License-Identifier: GPL-3.0-or-later
#include "dmr/wire/link_control.h"

#include <algorithm>
#include <utility>

namespace gr::hamnet70::dmr {
namespace {

// Each kind of block has its checksum masked in its own way.
constexpr uint8_t voice_header_mask = 0x96;
constexpr uint8_t terminator_mask = 0x99;
constexpr uint8_t csbk_mask = 0xA5;
constexpr uint8_t data_header_mask = 0xCC;

uint8_t multiply_in_gf256(unsigned factor, unsigned other)
{
    unsigned product = 0;
    for (; other != 0; other >>= 1, factor = factor << 1 ^ (factor & 0x80 ? 0x11D : 0))
        product ^= other & 1 ? factor : 0;
    return static_cast<uint8_t>(product);
}

/// The (12,9) Reed-Solomon word, whose generator has the roots alpha, alpha^2 and alpha^3.
Block with_parity(const LinkControl& control, uint8_t mask)
{
    constexpr std::array<uint8_t, 3> generator{ 14, 56, 64 };
    Block block{};
    std::copy(control.begin(), control.end(), block.begin());
    for (size_t i = 0; i < control.size(); i++)
        for (size_t k = 0; k < generator.size(); k++)
            block[i + 1 + k] ^= multiply_in_gf256(block[i], generator[k]);
    std::copy(control.begin(), control.end(), block.begin());
    for (size_t i = control.size(); i < block.size(); i++)
        block[i] ^= mask;
    return block;
}

/// The block with the inverted CRC-CCITT of its first ten bytes in the last two.
Block with_crc(Block block, uint8_t mask)
{
    unsigned crc = 0;
    for (const uint8_t byte : std::span(block).first(10)) {
        crc ^= byte << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc & 0x8000 ? 0x11021 : 0);
    }
    block[10] = static_cast<uint8_t>(~crc >> 8 ^ mask);
    block[11] = static_cast<uint8_t>(~crc ^ mask);
    return block;
}

/// Every format has the destination and then the source.
void put_parties(std::span<uint8_t> field, RadioId src, RadioId dst)
{
    for (size_t i = 0; i < 3; i++) {
        field[i] = static_cast<uint8_t>(dst >> (16 - 8 * i));
        field[3 + i] = static_cast<uint8_t>(src >> (16 - 8 * i));
    }
}

/// A block that is damaged, or that has something else where addresses usually are, stays as it is.
void readdress_data(Frame& frame, size_t offset, uint8_t mask, RadioId src, RadioId dst)
{
    Block block = read_block(frame.burst());
    const auto parties = std::span(block).subspan(offset, 6);
    if (block != with_crc(block, mask) || read_be(parties.first(3)) != frame.call().dst)
        return;
    put_parties(parties, src, dst);
    write_block(with_crc(block, mask), frame.writable_burst());
}

} // namespace

LinkControl link_control_of(const Frame& frame)
{
    if (frame.is_voice_header()) {
        const Block block = read_block(frame.burst());
        LinkControl control{};
        std::copy_n(block.begin(), control.size(), control.begin());
        if (block == with_parity(control, voice_header_mask))
            return control;
    }
    const Call call = frame.call();
    constexpr uint8_t unit_to_unit_voice = 3;
    LinkControl implied{ call.is_private ? unit_to_unit_voice : uint8_t{ 0 } };
    put_parties(std::span(implied).subspan(3), call.src, call.dst);
    return implied;
}

void Asides::add(const Frame& frame)
{
    const int burst = frame.voice_burst().value_or(0);
    if (std::exchange(d_last_burst, burst) > burst)
        d_current = std::exchange(d_next, std::nullopt);
    if (burst >= 1 && burst <= 4)
        d_quarters[burst - 1] = read_quarter(frame.burst());
    if (burst != 4)
        return;
    // The alias's header and three blocks, and GPS Info (ETSI TS 102 361-2, 7.1.1).
    constexpr int first_opcode = 4;
    constexpr int last_opcode = 8;
    if (const auto control = read_embedded(d_quarters); control &&
                                                        (control->front() & 0x3F) >= first_opcode &&
                                                        (control->front() & 0x3F) <= last_opcode)
        d_next = control;
}

void readdress(Frame& frame,
               LinkControl control,
               RadioId src,
               RadioId dst,
               const std::optional<LinkControl>& aside)
{
    put_parties(std::span(control).subspan(3), src, dst);
    const int burst = frame.voice_burst().value_or(0);
    if (burst >= 1 && burst <= 4)
        write_embedded(aside.value_or(control), burst - 1, frame.writable_burst());
    else if (frame.is_voice_header())
        write_block(with_parity(control, voice_header_mask), frame.writable_burst());
    else if (frame.is_terminator())
        write_block(with_parity(control, terminator_mask), frame.writable_burst());
    else if (frame.is_csbk())
        readdress_data(frame, 4, csbk_mask, src, dst);
    else if (frame.is_data_header())
        readdress_data(frame, 2, data_header_mask, src, dst);
    frame.set_parties(src, dst);
}

} // namespace gr::hamnet70::dmr
