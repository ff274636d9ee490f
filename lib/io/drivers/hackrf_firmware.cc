// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/hackrf_firmware.h"

#include <array>
#include <cstdio>
#include <fmt/core.h>

namespace gr::hamnet70::io {
namespace {

using Release = std::array<unsigned, 3>;

constexpr uint8_t hackrf_pro_board = 5;
// The USB API's version dates a build whose name does not.
constexpr uint16_t usb_api_of_2022_09_1 = 0x0106;
constexpr uint16_t usb_api_of_2026_01_3 = 0x0110;

constexpr const char* how_to_update = "update it with 'hackrf_spiflash -w FILE', from a release at "
                                      "https://github.com/greatscottgadgets/hackrf/releases";

std::optional<Release> release_of(const std::string& version)
{
    Release release{};
    const int fields =
        std::sscanf(version.c_str(), "%4u.%2u.%2u", &release[0], &release[1], &release[2]);
    return fields == 3 && release[0] >= 2013 ? std::optional(release) : std::nullopt;
}

} // namespace

bool HackrfFirmware::is_pro() const { return board_id == hackrf_pro_board; }

bool HackrfFirmware::locks_up() const
{
    const auto release = release_of(version);
    return usb_api < usb_api_of_2022_09_1 || (release && *release < Release{ 2022, 9, 1 });
}

bool HackrfFirmware::may_skip_retuning() const
{
    return is_pro() && usb_api <= usb_api_of_2026_01_3;
}

std::string HackrfFirmware::warning() const
{
    if (locks_up())
        return fmt::format("the HackRF's firmware {} can lock up when it switches direction, so "
                           "transmitting needs 2022.09.1 or later; {}",
                           version, how_to_update);
    const auto release = release_of(version);
    if (release == Release{ 2026, 1, 1 } || release == Release{ 2026, 1, 2 })
        return fmt::format("with firmware {} a HackRF's mixer may fail to lock, which 2026.01.3 "
                           "mends; {}",
                           version, how_to_update);
    return "";
}

std::optional<HackrfOscillators> hackrf_oscillators_for(uint64_t frequency_hz)
{
    constexpr uint64_t low_pass_end_hz = 2'100'000'000;
    // The firmware's own choice for 70 cm: 2375 MHz to transmit, 2380 MHz to receive.
    constexpr uint64_t highest_intermediate_hz = 2'380'000'000;
    // The firmware rounds the mixer to 625 kHz, and makes up for that only when it tunes itself.
    constexpr uint64_t mixer_step_hz = 5'000'000;
    if (frequency_hz >= low_pass_end_hz)
        return std::nullopt;
    const uint64_t mixer_hz =
        (frequency_hz + highest_intermediate_hz) / mixer_step_hz * mixer_step_hz;
    return HackrfOscillators{ mixer_hz - frequency_hz, mixer_hz };
}

} // namespace gr::hamnet70::io
