// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::hamnet70 {

/// The socket of this process's newest air_channel, or else where the manual has `hamnet70 air`.
std::string default_air_socket();

} // namespace gr::hamnet70
