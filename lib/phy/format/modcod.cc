// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/modcod.h"

#include "common/text.h"

namespace gr::hamnet70::phy {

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
    return "qpsk, 16qam or an LDPC MODCOD that 'hamnet70 modcods' lists, " +
           std::string(ladder_modcods.front()->name) + " to " +
           std::string(ladder_modcods.back()->name);
}

} // namespace gr::hamnet70::phy
