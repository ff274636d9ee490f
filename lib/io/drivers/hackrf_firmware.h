// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace gr::hamnet70::io {

/// What a HackRF says about itself, and the faults that follow from that.
struct HackrfFirmware {
    uint8_t board_id = 0;
    std::string version; ///< "2024.02.1", or anything at all in a build of one's own
    uint16_t usb_api = 0;

    bool is_pro() const;

    /// Before 2022.09.1, switching between the directions can lock it up.
    bool locks_up() const;

    /// A HackRF Pro receives with its oscillator 8 MHz off, and transmits without an offset. But
    /// 2026.01.2 and .3 skip the tuning for a frequency that is already set, also when the
    /// direction changes.
    bool may_skip_retuning() const;

    /// What the user should know; empty if nothing.
    std::string warning() const;
};

/// The two oscillators of a HackRF, for hackrf_set_freq_explicit() with the low-pass path.
struct HackrfOscillators {
    uint64_t intermediate_hz = 0;
    uint64_t mixer_hz = 0;
};

/// Nothing for a frequency above the low-pass path.
std::optional<HackrfOscillators> hackrf_oscillators_for(uint64_t frequency_hz);

} // namespace gr::hamnet70::io
