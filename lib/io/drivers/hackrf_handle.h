// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/drivers/hackrf_firmware.h"

struct hackrf_device;

namespace gr::hamnet70::io {

/// Throws std::runtime_error, "the HackRF failed to <action>", unless libhackrf reports success.
void check_hackrf(int result, const char* action);

/// An open HackRF. Closing it turns it off whatever state it is in, which libhackrf's stop
/// functions do only for a stream that has started.
class HackrfHandle
{
public:
    /// The first HackRF whose serial number ends in these digits, of which there may be none.
    explicit HackrfHandle(const std::string& serial);
    ~HackrfHandle();
    HackrfHandle(const HackrfHandle&) = delete;
    HackrfHandle& operator=(const HackrfHandle&) = delete;

    hackrf_device* get() const { return d_device; }

    HackrfFirmware firmware() const;
    std::string serial_number() const;

private:
    hackrf_device* d_device = nullptr;
};

} // namespace gr::hamnet70::io
