// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/guardian.h"

namespace gr::hamnet70::io {

/// A transmitter stays powered when its program is killed or crashes. This is a child process
/// that then turns it off. Create it before the radio is opened.
class RadioGuardian
{
public:
    /// `turn_off` runs in the child. It throws while the radio cannot be opened.
    explicit RadioGuardian(const std::function<void()>& turn_off);

    /// Says whether the radio is open, and so needs guarding.
    void arm(bool armed) const;

private:
    Guardian d_guardian;
};

} // namespace gr::hamnet70::io
