// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mesh/common/message.h"

namespace gr::hamnet70::mesh {

/// The most that the Trace Signal option can say. UMSH made it for LoRa.
inline constexpr double max_trace_snr_db = 12.7;

/// Negated RSSI in dBm, then SNR in tenths of a dB. Zero stands for "not measured".
Bytes trace_signal_entry(const Signal& signal);

/// The repeaters that a packet has crossed, in that order, with what they measured.
std::vector<Hop> hops_of(const Packet& packet);

} // namespace gr::hamnet70::mesh
