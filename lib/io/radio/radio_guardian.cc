// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/radio_guardian.h"

namespace gr::hamnet70::io {

RadioGuardian::RadioGuardian(const std::string& kind, const std::string& arguments)
    : d_guardian({ "radio-guardian", kind, arguments })
{
    const Lifeline& guardian = d_guardian.lifeline();
    const auto answer = guardian.wait(guardian_patience) ? guardian.receive() : std::nullopt;
    if (answer != "")
        throw std::runtime_error("cannot start the guardian that turns the radio off after a "
                                 "crash: " +
                                 answer.value_or("it does not answer"));
}

void RadioGuardian::arm(bool armed) const { d_guardian.lifeline().send(armed ? "armed" : "safe"); }

} // namespace gr::hamnet70::io
