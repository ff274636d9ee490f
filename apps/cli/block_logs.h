// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::hamnet70::app {

/// Debian's GNU Radio logs to standard output, where our results go. It reads that setting before
/// main() starts, so the environment cannot change it from here.
void send_block_logs_to_stderr();

} // namespace gr::hamnet70::app
