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
enum class Mapping : uint8_t { qpsk = 2, qam16 = 4 };

constexpr size_t bits_per_symbol(Mapping mapping) { return static_cast<size_t>(mapping); }

enum class CodeFamily : uint8_t { convolutional };

struct Code {
    CodeFamily family;
    unsigned data_bits; ///< the rate is so many in coded_bits
    unsigned coded_bits;

    constexpr double rate() const { return static_cast<double>(data_bits) / coded_bits; }
};

/// Our receiver's loss in white noise, fitted to "hamnet70 sim modem" for frames of 20 to 1500
/// bytes. The figures hold at 256 bytes; an octave is a doubling of the length.
struct LossCurve {
    double one_tenth_db; ///< the Es/N0 at which one frame in ten is lost
    double db_per_octave;
    double db_per_decade; ///< how much more Es/N0 loses a tenth as many
};

struct ModcodRow {
    std::string_view name;  ///< in options, PDUs and JSON
    std::string_view label; ///< for people
    uint8_t id;             ///< in the PHY header
    Mapping mapping;
    Code code;
    size_t max_frame_bytes; ///< CRC included
    LossCurve loss;
};

inline constexpr Code standard_code{ CodeFamily::convolutional, 3, 4 };

/// All that the project knows about each MODCOD. The specification's come first, slowest first.
inline constexpr std::array modcod_table{
    ModcodRow{ "qpsk", "QPSK", 1, Mapping::qpsk, standard_code, 766, { 5.07, 0.25, 0.44 } },
    ModcodRow{ "16qam", "16-QAM", 0, Mapping::qam16, standard_code, 1534, { 11.05, 0.25, 0.44 } },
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

/// The longest frame that any MODCOD carries.
inline constexpr size_t longest_frame_bytes =
    std::max_element(modcod_table.begin(), modcod_table.end(), [](const auto& a, const auto& b) {
        return a.max_frame_bytes < b.max_frame_bytes;
    }) -> max_frame_bytes;

/// The first in the table that holds a frame of this length, or else the one that holds most.
constexpr Modcod first_that_holds(size_t frame_bytes)
{
    return *std::find_if(all_modcods.begin(), all_modcods.end(), [&](Modcod modcod) {
        return modcod->max_frame_bytes >= std::min(frame_bytes, longest_frame_bytes);
    });
}

/// Bits of the frame in a data symbol.
constexpr double net_bits_per_symbol(Modcod modcod)
{
    return static_cast<double>(bits_per_symbol(modcod->mapping)) * modcod->code.rate();
}

/// Takes a name or a label, in either case.
std::optional<Modcod> parse_modcod(std::string_view text);
/// "qpsk or 16qam", for help and for errors.
std::string modcod_choices();

/// The share of frames that our receiver loses in white noise.
double frame_loss(Modcod modcod, size_t frame_bytes, double esn0_db);
/// The Es/N0 at which it loses one in ten.
double threshold_db(Modcod modcod, size_t frame_bytes);

} // namespace gr::hamnet70::phy
