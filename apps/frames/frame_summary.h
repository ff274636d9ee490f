// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/frame.h"

namespace gr::hamnet70::app {

/// What a frame carries, in a few ASCII words: "beacon", "10.70.0.2 > 10.70.0.1 ICMP echo request".
/// No text from the frame gets into it.
std::string summarise(const link::Frame& frame);

} // namespace gr::hamnet70::app
