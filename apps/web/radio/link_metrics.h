// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "web/site/metrics.h"

namespace gr::hamnet70::app::web {

/// The figures in the status of a station or a monitor, with the peers as labels.
void add_link_metrics(Metrics& metrics, const Json& status);

} // namespace gr::hamnet70::app::web
