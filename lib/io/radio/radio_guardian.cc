// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/radio_guardian.h"

#include <csignal>
#include <thread>

namespace gr::hamnet70::io {
namespace {

constexpr unsigned longest_turn_off_s = 20;

void guard_radio(const Lifeline& program, const std::function<void()>& turn_off)
{
    bool armed = false;
    while (const auto message = program.receive())
        armed = *message == "armed";
    std::signal(SIGALRM, SIG_DFL);
    ::alarm(longest_turn_off_s); // drivers can hang
    // The kernel may not have released the dead program's hold on the device yet.
    for (const Time deadline = Clock::now() + seconds(2); armed && Clock::now() < deadline;) {
        try {
            turn_off();
            return;
        } catch (const std::exception&) {
            std::this_thread::sleep_for(seconds(0.02));
        }
    }
}

} // namespace

RadioGuardian::RadioGuardian(const std::function<void()>& turn_off)
    : d_guardian("radio-guardian", [&](const Lifeline& us) { guard_radio(us, turn_off); })
{
}

void RadioGuardian::arm(bool armed) const { d_guardian.lifeline().send(armed ? "armed" : "safe"); }

} // namespace gr::hamnet70::io
