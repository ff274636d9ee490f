// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/air/air_protocol.h"
#include "sim/channel/air_mixer.h"

namespace gr::hamnet70::io {

// Settings of several numbers travel as the samples of an AirMessage: two samples, which is to say
// four floats, for each carrier, each FM signal, each DMR station, the impulses, the fading, the
// stalls or the terrain.

/// The part of the conditions that a message of this type sets.
phy::Samples pack_air_setting(AirMessage::Type type, const sim::AirConditions& conditions);

/// Takes over what a message sets, without checking its range. False if it sets nothing.
bool unpack_air_setting(const AirMessage& message, sim::AirConditions& conditions);

} // namespace gr::hamnet70::io
