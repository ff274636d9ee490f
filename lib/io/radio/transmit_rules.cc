// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/transmit_rules.h"

#include "common/require.h"
#include "common/text.h"
#include "phy/format/packet_format.h"

#include <algorithm>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

constexpr double narrow_band_low_hz = 430e6;
constexpr double narrow_band_high_hz = 440e6;
constexpr double satellites_low_hz = 435e6;
constexpr double satellites_high_hz = 438e6;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return c >= 'A' && c <= 'Z'; }

/// A prefix, a digit, and a suffix that ends in a letter (Radio Regulations, article 19).
bool has_callsign_form(std::string_view word)
{
    return word.size() >= 3 && is_letter(word.back()) &&
           std::any_of(word.begin() + 1, word.end(), is_digit) &&
           std::all_of(word.begin(), word.end(),
                       [](char c) { return is_digit(c) || is_letter(c); });
}

bool is_placeholder(std::string_view word)
{
    // N0CALL is safe because no US callsign has a suffix of four letters; so is N0DIGI.
    const bool like_n0call = word.size() >= 6 && word[0] == 'N' && is_digit(word[1]);
    return like_n0call || word.find("CALL") != std::string_view::npos || word.ends_with("TEST") ||
           word == "N0CAL";
}

} // namespace

void require_real_callsign(std::string_view callsign)
{
    const std::string upper = to_upper(trim(callsign));
    bool found = false;
    bool placeholder = false;
    for (size_t start = 0; start <= upper.size();) {
        const size_t end = std::min(upper.find_first_of("/-", start), upper.size());
        const std::string_view word = std::string_view(upper).substr(start, end - start);
        found = found || has_callsign_form(word);
        placeholder = placeholder || is_placeholder(word);
        start = end + 1;
    }
    require(found && !placeholder,
            fmt::format("a real radio transmits only under your own callsign, and '{}' is {}",
                        printable(callsign), placeholder ? "a placeholder" : "none"));
}

void require_in_band(double frequency_hz, double symbol_rate_hz, std::string_view override_name)
{
    const double half_width_hz = symbol_rate_hz * (1 + phy::roll_off) / 2;
    require(frequency_hz - half_width_hz >= band_low_hz &&
                frequency_hz + half_width_hz <= band_high_hz,
            fmt::format("a signal {:g} kHz wide at the frequency {:.9g} MHz does not lie within "
                        "the 70 cm amateur band, {:g} to {:g} MHz; if your licence allows it, "
                        "set {}",
                        2 * half_width_hz / 1e3, frequency_hz / 1e6, band_low_hz / 1e6,
                        band_high_hz / 1e6, override_name));
}

Spill spill_of(double frequency_hz, double offset_hz, double symbol_rate_hz)
{
    const double leak_hz = frequency_hz + offset_hz;
    const double image_hz = leak_hz + offset_hz;
    const double half_width_hz = symbol_rate_hz * (1 + phy::roll_off) / 2;
    const double low_hz = std::min(leak_hz, image_hz - half_width_hz);
    const double high_hz = std::max(leak_hz, image_hz + half_width_hz);
    const auto leaves = [&](double from_hz, double to_hz) {
        return frequency_hz >= from_hz && frequency_hz <= to_hz &&
               (low_hz < from_hz || high_hz > to_hz);
    };
    if (leaves(band_low_hz, band_high_hz))
        return Spill::beyond_band;
    if (high_hz >= satellites_low_hz && low_hz <= satellites_high_hz)
        return Spill::satellites;
    return leaves(narrow_band_low_hz, narrow_band_high_hz) ? Spill::beyond_narrow_band
                                                           : Spill::none;
}

} // namespace gr::hamnet70::io
