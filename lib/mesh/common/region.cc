// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/common/region.h"

#include "common/require.h"
#include "common/text.h"
#include "mesh/security/crypto.h"

namespace gr::hamnet70::mesh {
namespace {

constexpr size_t max_name_size = 24;

// A short code is three base-40 digits, as in HAM-64: 0 for none, then letters, then figures.
constexpr std::string_view short_code_alphabet = "abcdefghijklmnopqrstuvwxyz0123456789";
constexpr size_t short_code_length = 3;
constexpr unsigned base = 40;
constexpr unsigned letters = 26;

RegionCode first_two_bytes(ByteView bytes)
{
    return static_cast<RegionCode>(read_be(bytes.first(2)));
}

RegionCode short_code(std::string_view text)
{
    size_t code = 0;
    for (size_t i = 0; i < short_code_length; ++i)
        code = code * base + (i < text.size() ? short_code_alphabet.find(text[i]) + 1 : 0);
    return static_cast<RegionCode>(code);
}

/// Moves a hash that would read as a short code of letters to codes that no short code has.
unsigned avoid_letter_codes(unsigned code)
{
    constexpr unsigned three_letter_start = (letters + 1) * base * base;
    constexpr unsigned two_letter_start = three_letter_start + letters * letters * letters;
    constexpr unsigned one_letter_start = two_letter_start + letters * letters;
    const auto is_letter = [](unsigned digit) { return digit >= 1 && digit <= letters; };

    const unsigned a = code / (base * base);
    const unsigned b = code / base % base;
    const unsigned c = code % base;
    if (is_letter(a) && is_letter(b)) {
        const unsigned pair = (a - 1) * letters + (b - 1);
        if (is_letter(c))
            return three_letter_start + pair * letters + (c - 1);
        return c == 0 ? two_letter_start + pair : code;
    }
    return is_letter(a) && b == 0 && c == 0 ? one_letter_start + (a - 1) : code;
}

} // namespace

RegionCode region_code(std::string_view text)
{
    require(!text.empty() && text.size() <= max_name_size, "a region must have 1 to 24 characters");
    const auto folded = to_lower(text);
    if (folded.size() == 6 && folded.starts_with("0x")) {
        if (const auto literal = from_hex(folded.substr(2)); literal && literal->size() == 2)
            return first_two_bytes(*literal);
    }
    if (folded.size() <= short_code_length &&
        folded.find_first_not_of(short_code_alphabet) == std::string::npos)
        return short_code(folded);
    const RegionCode hash = first_two_bytes(crypto::sha256(crypto::bytes_of(folded)));
    return static_cast<RegionCode>(avoid_letter_codes(hash));
}

std::vector<RegionCode> regions_of(const Packet& packet)
{
    std::vector<RegionCode> regions;
    for (const Option& option : packet.options)
        if (option.number == OptionNumber::region_code)
            regions.push_back(first_two_bytes(option.value));
    return regions;
}

void add_region(Packet& packet, RegionCode region)
{
    Bytes value;
    append_be(value, region, 2);
    packet.options.add(OptionNumber::region_code, value);
}

} // namespace gr::hamnet70::mesh
