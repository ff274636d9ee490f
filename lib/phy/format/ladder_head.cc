// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/ladder_head.h"

#include "phy/format/modulation.h"

#include <bit>
#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr unsigned length_bits = 12;
constexpr unsigned check_bits = 8;
static_assert(longest_frame_bytes < 1 << length_bits && ladder_modcods.size() <= 32);

/// x^8 + x^5 + x^3 + x^2 + x + 1, which sees any three wrong bits, from a register of ones.
unsigned header_crc(uint64_t fields)
{
    unsigned state = 0xFF;
    for (size_t bit = ladder_header_bits - check_bits; bit-- > 0;)
        state = (state << 1 & 0xFF) ^ ((state >> 7 ^ fields >> bit) & 1 ? 0x2F : 0);
    return state;
}

Samples make_fixed_symbols(HeadForm form)
{
    Samples symbols(preamble.begin(), preamble.end());
    modulate(encode_header(form), Mapping::qpsk, symbols);
    const auto length = static_cast<int>(sweep_symbols(form));
    for (int k = -length / 2; k < length / 2; k++)
        symbols.emplace_back(std::polar(1.0, std::numbers::pi * k * k / sweep_period));
    return symbols;
}

} // namespace

uint16_t frame_tag(ByteView whitened)
{
    uint32_t hash = 2166136261; // FNV-1a
    for (const uint8_t byte : whitened)
        hash = (hash ^ byte) * 16777619;
    return static_cast<uint16_t>(hash >> (32 - tag_bits));
}

uint64_t pack_ladder_header(const Header& header)
{
    const uint64_t fields =
        (rung_of(header.modcod) << length_bits | header.frame_bytes) << tag_bits | header.tag;
    return fields << check_bits | header_crc(fields);
}

std::optional<Header> unpack_ladder_header(uint64_t bits, HeadForm form)
{
    const uint64_t fields = bits >> check_bits;
    const uint64_t rung = fields >> (tag_bits + length_bits);
    if ((bits & 0xFF) != header_crc(fields) || rung >= ladder_modcods.size())
        return std::nullopt;
    const Header header{ ladder_modcods[rung],
                         static_cast<size_t>(fields >> tag_bits) % (1 << length_bits),
                         static_cast<uint16_t>(fields % (1 << tag_bits)) };
    const bool possible = head_form(header.modcod) == form &&
                          header.frame_bytes >= shortest_frame_bytes &&
                          header.frame_bytes <= header.modcod->max_frame_bytes;
    return possible ? std::optional(header) : std::nullopt;
}

SampleView fixed_symbols(HeadForm form)
{
    static const Samples robust = make_fixed_symbols(HeadForm::robust);
    static const Samples lean = make_fixed_symbols(HeadForm::lean);
    return form == HeadForm::robust ? robust : lean;
}

Samples ladder_head(const Header& header)
{
    const uint64_t bits = pack_ladder_header(header);
    const uint64_t circle = bits << ladder_header_bits | bits; // the last bits precede the first
    const auto level = [&](size_t index) {
        const unsigned polynomial =
            header_polynomials[index / ladder_header_bits % header_polynomials.size()];
        const uint64_t shift_register =
            circle >> (ladder_header_bits - 1 - index % ladder_header_bits);
        return (std::popcount(shift_register & polynomial) % 2 == 0 ? -1.0F : 1.0F) *
               half_distance(Mapping::qpsk);
    };
    const HeadForm form = head_form(header.modcod);
    Samples symbols(fixed_symbols(form).begin(), fixed_symbols(form).end());
    for (size_t k = 0; k < ladder_header_symbols(form); k++)
        symbols.emplace_back(level(2 * k), level(2 * k + 1));
    return symbols;
}

} // namespace gr::hamnet70::phy
