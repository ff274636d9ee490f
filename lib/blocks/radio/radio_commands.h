// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio_plan.h"

#include <pmt/pmt.h>

namespace gr::hamnet70 {

/// Carries out a message of a radio's port `command`. Throws std::invalid_argument, naming the
/// key. `present_rx_gain_db` is what stays when the automatic gain is turned off.
void obey_radio_command(const pmt::pmt_t& message,
                        double present_rx_gain_db,
                        io::RadioControls& controls);

} // namespace gr::hamnet70
