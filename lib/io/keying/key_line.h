// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/ptt.h"

#include <memory>

namespace gr::hamnet70::io {

/// A line outside the radio that keys an amplifier. Opening one throws std::runtime_error with
/// the reason if it cannot be had.
class KeyLine
{
public:
    virtual ~KeyLine() = default;

    /// Restores a connection to the line that has been lost, or throws std::runtime_error. It
    /// switches nothing, whereas a set() that fails may have.
    virtual void reach() {}
    /// Returns once the line has switched, or throws std::runtime_error.
    virtual void set(bool keyed) = 0;
};

/// Opens a line of any kind, and releases it.
std::unique_ptr<KeyLine> open_released_line(const Ptt& ptt);

std::unique_ptr<KeyLine> open_rigctld_line(const Ptt& ptt);
std::unique_ptr<KeyLine> open_serial_line(const Ptt& ptt);
std::unique_ptr<KeyLine> open_gpio_line(const Ptt& ptt);

} // namespace gr::hamnet70::io
