// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/packet_format.h"

#include "common/require.h"

namespace gr::hamnet70::phy {

static_assert(std::all_of(standard_modcods.begin(), standard_modcods.end(), [](Modcod modcod) {
    return data_symbols(modcod->max_frame_bytes, modcod) <= max_data_symbols;
}));

void check_rates(double sample_rate_hz, double symbol_rate_hz, double offset_hz)
{
    constexpr double max_samples_per_symbol = 100'000;
    require_range("symbol_rate", symbol_rate_hz, 1, 1e8);
    require_range("sample_rate", sample_rate_hz, min_samples_per_symbol * symbol_rate_hz,
                  max_samples_per_symbol * symbol_rate_hz);
    require_range("offset", offset_hz, -sample_rate_hz / 2, sample_rate_hz / 2);
}

} // namespace gr::hamnet70::phy
