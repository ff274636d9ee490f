// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/packet_format.h"

namespace gr::hamnet70::phy {

/// Where a channel lies in a stream of samples.
struct ChannelConfig {
    double sample_rate_hz = default_sample_rate_hz;
    double symbol_rate_hz = default_symbol_rate_hz;
    double offset_hz = 0;
};

} // namespace gr::hamnet70::phy
