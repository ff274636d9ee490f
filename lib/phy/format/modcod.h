// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace gr::hamnet70::phy {

/// How coded bits become symbols. The value is the number of bits in one.
enum class Mapping : uint8_t { qpsk = 2, qam16 = 4, qam64 = 6, qam256 = 8 };

constexpr size_t bits_per_symbol(Mapping mapping) { return static_cast<size_t>(mapping); }

enum class CodeFamily : uint8_t { convolutional, ldpc };

struct Code {
    CodeFamily family;
    unsigned data_bits; ///< the rate is so many in coded_bits
    unsigned coded_bits;

    constexpr double rate() const { return static_cast<double>(data_bits) / coded_bits; }
};

struct ModcodRow {
    std::string_view name;  ///< in options, PDUs and JSON
    std::string_view label; ///< for people
    uint8_t id;             ///< in the PHY header
    Mapping mapping;
    Code code;
    size_t max_frame_bytes; ///< CRC included
};

inline constexpr Code standard_code{ CodeFamily::convolutional, 3, 4 };

/// The reserved id that we use for all LDPC MODCODs, "the ladder". See docs/reference/ldpc.md.
inline constexpr uint8_t ladder_id = 15;

constexpr ModcodRow ldpc_row(std::string_view name,
                             std::string_view label,
                             Mapping mapping,
                             unsigned data_bits,
                             unsigned coded_bits)
{
    // Either limit keeps a packet within about a quarter of a second.
    const size_t max_frame_bytes = mapping == Mapping::qpsk ? 1534 : 3070;
    return { name,           label, ladder_id, mapping, { CodeFamily::ldpc, data_bits, coded_bits },
             max_frame_bytes };
}

/// Every MODCOD: the specification's and then the ladder's, each slowest first. A rung's place in
/// the ladder goes on the air, so new ones go last.
inline constexpr std::array modcod_table{
    ModcodRow{ "qpsk", "QPSK", 1, Mapping::qpsk, standard_code, 766 },
    ModcodRow{ "16qam", "16-QAM", 0, Mapping::qam16, standard_code, 1534 },
    ldpc_row("qpsk-1/4", "QPSK 1/4", Mapping::qpsk, 1, 4),
    ldpc_row("qpsk-3/10", "QPSK 3/10", Mapping::qpsk, 3, 10),
    ldpc_row("qpsk-3/8", "QPSK 3/8", Mapping::qpsk, 3, 8),
    ldpc_row("qpsk-4/9", "QPSK 4/9", Mapping::qpsk, 4, 9),
    ldpc_row("qpsk-1/2", "QPSK 1/2", Mapping::qpsk, 1, 2),
    ldpc_row("qpsk-3/5", "QPSK 3/5", Mapping::qpsk, 3, 5),
    ldpc_row("qpsk-2/3", "QPSK 2/3", Mapping::qpsk, 2, 3),
    ldpc_row("qpsk-3/4", "QPSK 3/4", Mapping::qpsk, 3, 4),
    ldpc_row("16qam-4/9", "16-QAM 4/9", Mapping::qam16, 4, 9),
    ldpc_row("16qam-1/2", "16-QAM 1/2", Mapping::qam16, 1, 2),
    ldpc_row("16qam-4/7", "16-QAM 4/7", Mapping::qam16, 4, 7),
    ldpc_row("16qam-2/3", "16-QAM 2/3", Mapping::qam16, 2, 3),
    ldpc_row("16qam-3/4", "16-QAM 3/4", Mapping::qam16, 3, 4),
    ldpc_row("16qam-5/6", "16-QAM 5/6", Mapping::qam16, 5, 6),
    ldpc_row("64qam-3/5", "64-QAM 3/5", Mapping::qam64, 3, 5),
    ldpc_row("64qam-2/3", "64-QAM 2/3", Mapping::qam64, 2, 3),
    ldpc_row("64qam-3/4", "64-QAM 3/4", Mapping::qam64, 3, 4),
    ldpc_row("64qam-5/6", "64-QAM 5/6", Mapping::qam64, 5, 6),
    ldpc_row("256qam-2/3", "256-QAM 2/3", Mapping::qam256, 2, 3),
    ldpc_row("256qam-5/7", "256-QAM 5/7", Mapping::qam256, 5, 7),
    ldpc_row("256qam-7/9", "256-QAM 7/9", Mapping::qam256, 7, 9),
    ldpc_row("256qam-5/6", "256-QAM 5/6", Mapping::qam256, 5, 6),
    ldpc_row("256qam-7/8", "256-QAM 7/8", Mapping::qam256, 7, 8),
};

/// A row of the table, as a small value.
class Modcod
{
public:
    static const Modcod qpsk;
    static const Modcod qam16;

    constexpr Modcod() = default;
    explicit constexpr Modcod(size_t index) : d_index(static_cast<uint8_t>(index)) {}

    constexpr const ModcodRow* operator->() const { return &modcod_table[d_index]; }
    constexpr size_t index() const { return d_index; }
    constexpr auto operator<=>(const Modcod&) const = default;

private:
    uint8_t d_index = 0;
};

inline constexpr Modcod Modcod::qpsk{ 0 };
inline constexpr Modcod Modcod::qam16{ 1 };

inline constexpr auto all_modcods = [] {
    std::array<Modcod, modcod_table.size()> all;
    for (size_t index = 0; index < all.size(); index++)
        all[index] = Modcod(index);
    return all;
}();

/// Those of the specification, which need no negotiation.
inline constexpr std::array standard_modcods{ Modcod::qpsk, Modcod::qam16 };

/// The rungs of the ladder, slowest first. A peer must have announced that it knows them.
inline constexpr auto ladder_modcods = [] {
    std::array<Modcod, all_modcods.size() - standard_modcods.size()> rungs;
    std::copy(all_modcods.begin() + standard_modcods.size(), all_modcods.end(), rungs.begin());
    return rungs;
}();

constexpr bool is_ladder(Modcod modcod) { return modcod->code.family == CodeFamily::ldpc; }

/// The place of one of ladder_modcods among them.
constexpr size_t rung_of(Modcod modcod) { return modcod.index() - standard_modcods.size(); }

inline constexpr size_t longest_standard_frame_bytes = Modcod::qam16->max_frame_bytes;

/// The longest frame that any MODCOD carries.
inline constexpr size_t longest_frame_bytes =
    std::max_element(modcod_table.begin(), modcod_table.end(), [](const auto& a, const auto& b) {
        return a.max_frame_bytes < b.max_frame_bytes;
    }) -> max_frame_bytes;

/// The first standard MODCOD that holds a frame of this length, or else the one that holds most.
constexpr Modcod first_that_holds(size_t frame_bytes)
{
    return frame_bytes <= Modcod::qpsk->max_frame_bytes ? Modcod::qpsk : Modcod::qam16;
}

/// Bits of the frame in a data symbol.
constexpr double net_bits_per_symbol(Modcod modcod)
{
    return static_cast<double>(bits_per_symbol(modcod->mapping)) * modcod->code.rate();
}

/// Takes a name or a label, in either case.
std::optional<Modcod> parse_modcod(std::string_view text);
/// The names in brief, for help and for errors.
std::string modcod_choices();

/// The share of frames that our receiver loses in white noise.
double frame_loss(Modcod modcod, size_t frame_bytes, double esn0_db);
/// The Es/N0 at which it loses one in ten.
double threshold_db(Modcod modcod, size_t frame_bytes);

} // namespace gr::hamnet70::phy
