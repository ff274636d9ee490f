// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/device_burst.h"

#include <cstdint>

namespace gr::hamnet70::io {

/// A burst as USB transfers of signed bytes for libhackrf.
class HackrfBurst
{
public:
    static constexpr size_t max_transfer_bytes = 262144;

    explicit HackrfBurst(DeviceBurst& burst);

    /// Fills the start of a buffer of max_transfer_bytes. Returns how much; 0 after the last.
    size_t next_transfer(std::span<uint8_t> buffer);

private:
    DeviceBurst& d_burst;
    size_t d_transfers_left;
    size_t d_transfer_bytes;
};

} // namespace gr::hamnet70::io
