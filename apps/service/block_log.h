// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "service/mailbox.h"

#include <string>

namespace gr::hamnet70::app {

/// Sends GNU Radio's log to log_line(). Debian's GNU Radio logs to standard output, where our
/// results go, and reads that setting before main() starts.
void take_over_block_log();

/// The blocks' latest lines, for the page.
Mailbox<std::pair<Time, std::string>>& block_events();

/// Why a block's thread has ended or could not start, or nothing. GNU Radio merely logs that.
std::string block_failure();

} // namespace gr::hamnet70::app
