// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/drivers/hackrf_handle.h"

#include "common/require.h"
#include "common/text.h"

#include <array>
#include <fmt/core.h>
#include <hackrf.h>
#include <mutex>
#include <stdexcept>

namespace gr::hamnet70::io {
namespace {

// libhackrf counts its open devices without a lock.
std::mutex library_mutex;

const char* error_name(int result) { return hackrf_error_name(static_cast<hackrf_error>(result)); }

std::string why_not_open(int result, const std::string& serial)
{
    if (result != HACKRF_ERROR_NOT_FOUND)
        return fmt::format("cannot open the HackRF ({}); is another program using it?",
                           error_name(result));
    return fmt::format("no HackRF{} was found; hackrf_info lists those that you may open",
                       serial.empty() ? "" : " whose serial number ends in " + serial);
}

} // namespace

void check_hackrf(int result, const char* action)
{
    if (result != HACKRF_SUCCESS)
        throw std::runtime_error(fmt::format("the HackRF failed to {} ({}); was it unplugged?",
                                             action, error_name(result)));
}

HackrfHandle::HackrfHandle(const std::string& serial)
{
    const std::string digits = to_lower(trim(serial));
    require(digits.size() <= 32 && digits.find_first_not_of("0123456789abcdef") == digits.npos,
            "serial must be the last hex digits of the HackRF's serial number");
    const std::lock_guard lock(library_mutex);
    if (const int result = hackrf_init(); result != HACKRF_SUCCESS)
        throw std::runtime_error(
            fmt::format("no HackRF was found: USB is not available ({})", error_name(result)));
    const int result = hackrf_open_by_serial(digits.empty() ? nullptr : digits.c_str(), &d_device);
    if (result != HACKRF_SUCCESS) {
        const std::string reason = why_not_open(result, digits);
        hackrf_exit();
        throw std::runtime_error(reason);
    }
}

HackrfHandle::~HackrfHandle()
{
    const std::lock_guard lock(library_mutex);
    // Firmware of 2026 remembers both, and would turn them on again for the next program.
    hackrf_set_amp_enable(d_device, 0);
    hackrf_set_antenna_enable(d_device, 0);
    hackrf_close(d_device);
    hackrf_exit(); // declines while other devices are open
}

HackrfFirmware HackrfHandle::firmware() const
{
    HackrfFirmware firmware;
    std::array<char, UINT8_MAX + 1> version{}; // the library puts a zero after what it has read
    check_hackrf(hackrf_board_id_read(d_device, &firmware.board_id), "name its board");
    check_hackrf(hackrf_version_string_read(d_device, version.data(), UINT8_MAX),
                 "name its firmware");
    check_hackrf(hackrf_usb_api_version_read(d_device, &firmware.usb_api), "name its firmware");
    firmware.version = printable(version.data());
    return firmware;
}

std::string HackrfHandle::serial_number() const
{
    read_partid_serialno_t numbers{};
    check_hackrf(hackrf_board_partid_serialno_read(d_device, &numbers), "give its serial number");
    std::string digits;
    for (const uint32_t part : numbers.serial_no)
        digits += fmt::format("{:08x}", part);
    return digits;
}

} // namespace gr::hamnet70::io
