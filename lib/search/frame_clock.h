// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/format/channel_config.h"
#include "phy/rx/decode/reception.h"
#include "search/symbol_rate.h"

#include <optional>

namespace gr::hamnet70::search {

/// The symbol rate of a frame that has decoded, from how its samples slip against a replica.
///
/// The spectrum tells less, and is misled by several bursts whose clocks have different phases.
/// The samples are those that the receiver had, with I and Q the right way round. Nothing if they
/// do not hold the packet.
std::optional<RateEstimate> measure_symbol_rate(phy::SampleView samples,
                                                const phy::ChannelConfig& channel,
                                                const phy::ReceivedFrame& received);

} // namespace gr::hamnet70::search
