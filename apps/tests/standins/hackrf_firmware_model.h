// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

namespace gr::hamnet70::standin {

/// How a HackRF tunes and powers its antenna, after radio.c, rf_path.c and tuning.c of each
/// release.
struct HackrfFirmwareModel {
    enum class Mode { off, rx, tx };

    std::string version;
    bool pro = false;

    Mode mode = Mode::off;
    bool amp = false;
    bool antenna_wanted = false;
    uint64_t wanted_hz = 0;
    std::optional<double> explicit_hz;
    uint64_t applied_hz = 0;
    double oscillator_hz = 0;
    double receive_shift_hz = 0;

    uint16_t usb_api() const
    {
        if (version >= "2026")
            return version >= "2026.01.4" ? 0x0112 : version == "2026.01.3" ? 0x0110 : 0x0109;
        return version >= "2024" ? 0x0108 : version >= "2022" ? 0x0106 : 0x0104;
    }

    /// From 2026 on, settings are stored while the radio is off, and applied when a stream starts.
    bool stores_settings() const { return version >= "2026"; }
    bool skips_retuning() const { return version == "2026.01.2" || version == "2026.01.3"; }

    bool antenna_powered() const
    {
        return antenna_wanted && (mode != Mode::off || !stores_settings());
    }
    double centre_hz() const { return oscillator_hz - (mode == Mode::rx ? receive_shift_hz : 0); }

    void switch_to(Mode new_mode)
    {
        if (new_mode == Mode::off && mode != Mode::off && !stores_settings())
            amp = antenna_wanted = false;
        mode = new_mode;
        tune();
    }

    void set_frequency(uint64_t frequency_hz)
    {
        wanted_hz = frequency_hz;
        explicit_hz.reset();
        tune();
    }

    void set_oscillators(uint64_t intermediate_hz, uint64_t mixer_hz)
    {
        const double step_hz = stores_settings() ? 625e3 : 1e6;
        explicit_hz = step_hz * std::round(static_cast<double>(mixer_hz) / step_hz) -
                      static_cast<double>(intermediate_hz);
        tune();
    }

    void tune()
    {
        if (mode == Mode::off)
            return;
        if (explicit_hz) {
            oscillator_hz = *explicit_hz;
            receive_shift_hz = 0;
        } else if (!skips_retuning() || wanted_hz != applied_hz) {
            applied_hz = wanted_hz;
            receive_shift_hz = pro && mode == Mode::rx ? 8e6 : 0;
            oscillator_hz = static_cast<double>(wanted_hz) + receive_shift_hz;
        }
    }
};

} // namespace gr::hamnet70::standin
