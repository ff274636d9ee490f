// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

namespace gr::hamnet70::app {

/// From now on SIGINT, SIGTERM, SIGQUIT and SIGHUP ask the program to stop instead of ending it,
/// and a closed pipe is a write error. If it is still there 20 s after such a signal, it is ended.
/// Returns a descriptor that is readable once one has come.
int catch_stop_signals();

/// Whether such a signal has come, or comes within the time.
bool wait_for_stop_signal(Duration timeout);

/// From now on SIGHUP asks for a reload instead.
void catch_reload_signal();
/// Whether one has come since the last call.
bool take_reload_signal();

} // namespace gr::hamnet70::app
