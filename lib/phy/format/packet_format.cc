// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/packet_format.h"

#include "common/require.h"
#include "common/text.h"

namespace gr::hamnet70::phy {

static_assert(data_symbols(max_frame_bytes(Modcod::qpsk), Modcod::qpsk) <= max_data_symbols);
static_assert(data_symbols(max_frame_bytes(Modcod::qam16), Modcod::qam16) <= max_data_symbols);

std::string_view name_of(Modcod modcod) { return modcod == Modcod::qpsk ? "qpsk" : "16qam"; }

std::optional<Modcod> parse_modcod(std::string_view name)
{
    const std::string lower = to_lower(name);
    if (lower == "qpsk")
        return Modcod::qpsk;
    if (lower == "16qam" || lower == "16-qam" || lower == "qam16")
        return Modcod::qam16;
    return std::nullopt;
}

void check_rates(double sample_rate_hz, double symbol_rate_hz, double offset_hz)
{
    constexpr double max_samples_per_symbol = 100'000;
    require_range("symbol_rate", symbol_rate_hz, 1, 1e8);
    require_range("sample_rate", sample_rate_hz, min_samples_per_symbol * symbol_rate_hz,
                  max_samples_per_symbol * symbol_rate_hz);
    require_range("offset", offset_hz, -sample_rate_hz / 2, sample_rate_hz / 2);
}

} // namespace gr::hamnet70::phy
