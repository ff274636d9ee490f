// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/ptt.h"

#include <array>
#include <cstdint>

namespace gr::hamnet70::io {

struct UsrpGpioWrite {
    const char* attribute;
    uint32_t value;
    uint32_t mask;
};

/// What to give UHD's set_gpio_attr() so that the FPGA drives the pin while it transmits. The pin
/// then drops as soon as the samples stop, whatever has become of the host.
inline std::array<UsrpGpioWrite, 6> usrp_keying_writes(const Ptt& ptt)
{
    const uint32_t pin = 1U << ptt.number;
    const uint32_t keyed = ptt.inverted ? 0 : pin;
    const uint32_t released = pin ^ keyed;
    // The receiver runs on during a burst, so that is full duplex. The pin becomes an output last.
    return { { { "ATR_0X", released, pin },
               { "ATR_RX", released, pin },
               { "ATR_TX", keyed, pin },
               { "ATR_XX", keyed, pin },
               { "CTRL", pin, pin },
               { "DDR", pin, pin } } };
}

} // namespace gr::hamnet70::io
