// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/link/link_scenario.h"

namespace gr::hamnet70::app {

std::string to_table(const sim::LinkResult& result);
/// One line.
std::string to_json(const sim::LinkResult& result);

} // namespace gr::hamnet70::app
