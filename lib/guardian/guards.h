// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/keying/guardian.h"
#include "io/keying/ptt.h"

#include <functional>

namespace gr::hamnet70::guardian {

/// Serves an io::GuardedLine, and leaves the line released.
void guard_line(io::Lifeline program, const io::Ptt& ptt);

/// Serves an io::RadioGuardian, and turns the radio off if the program goes while it is armed.
void guard_radio(io::Lifeline program, const std::string& kind, const std::string& arguments);

/// Why the action failed; empty if it did not.
std::string failure_of(const std::function<void()>& action);

/// Repeats the action until it succeeds or the patience ends. Returns the last failure_of().
std::string keep_trying(const std::function<void()>& action, Duration pause, Duration patience);

} // namespace gr::hamnet70::guardian
