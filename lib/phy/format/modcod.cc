// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/modcod.h"

#include "common/text.h"

#include <cmath>

namespace gr::hamnet70::phy {
namespace {

double octaves_of(size_t frame_bytes)
{
    return std::log2(static_cast<double>(std::max<size_t>(frame_bytes, 8)) / 256);
}

} // namespace

std::optional<Modcod> parse_modcod(std::string_view text)
{
    const std::string lower = to_lower(text);
    for (const Modcod modcod : all_modcods)
        if (lower == modcod->name || lower == to_lower(modcod->label))
            return modcod;
    return lower == "qam16" ? std::optional(Modcod::qam16) : std::nullopt; // as liquid-dsp has it
}

std::string modcod_choices()
{
    std::string text;
    for (const Modcod modcod : all_modcods) {
        if (!text.empty())
            text += modcod == all_modcods.back() ? " or " : ", ";
        text += modcod->name;
    }
    return text;
}

double threshold_db(Modcod modcod, size_t frame_bytes)
{
    return modcod->loss.one_tenth_db + modcod->loss.db_per_octave * octaves_of(frame_bytes);
}

double frame_loss(Modcod modcod, size_t frame_bytes, double esn0_db)
{
    // Longer frames have steeper curves.
    const double db_per_decade =
        modcod->loss.db_per_decade * std::exp2(-0.22 * octaves_of(frame_bytes));
    const double data_errors =
        0.105 * std::pow(10, (threshold_db(modcod, frame_bytes) - esn0_db) / db_per_decade);
    // The header's code is weaker than the data's, so it sets the floor for QPSK.
    const double header_errors = 1.5 * std::exp(-1.5 * std::pow(10, esn0_db / 10));
    return -std::expm1(-data_errors - header_errors);
}

} // namespace gr::hamnet70::phy
