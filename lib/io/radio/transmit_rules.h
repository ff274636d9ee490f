// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string_view>

namespace gr::hamnet70::io {

/// The 70 cm band at its widest. Many countries allow only 430 to 440 MHz.
inline constexpr double band_low_hz = 420e6;
inline constexpr double band_high_hz = 450e6;

/// Throws std::invalid_argument unless the text has the form of an amateur callsign, with or
/// without additions (OE/, /P, -7), and is none of the usual placeholders such as N0CALL.
void require_real_callsign(std::string_view callsign);

/// Throws std::invalid_argument unless the whole signal lies within the band. The message
/// offers `override_name` as the way out.
void require_in_band(double frequency_hz, double symbol_rate_hz, std::string_view override_name);

/// What a mixer's leak and image may fall on, from the harmless to the worst.
enum class Spill { none, beyond_narrow_band, satellites, beyond_band };

/// For an oscillator at this offset from the channel. The image lies twice as far away.
Spill spill_of(double frequency_hz, double offset_hz, double symbol_rate_hz);

} // namespace gr::hamnet70::io
