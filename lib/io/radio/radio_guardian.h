// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/guardian.h"

namespace gr::hamnet70::io {

/// A transmitter stays powered when its program is killed or crashes. This is a child process
/// that then turns it off. Create it before the radio is opened.
class RadioGuardian
{
public:
    /// The kind is one of the table in lib/guardian/radio_guard.cc, and the arguments say which
    /// radio of that kind. Throws std::runtime_error if the guardian cannot be started.
    RadioGuardian(const std::string& kind, const std::string& arguments);

    /// Says whether the radio is open, and so needs guarding.
    void arm(bool armed) const;

private:
    Guardian d_guardian;
};

} // namespace gr::hamnet70::io
