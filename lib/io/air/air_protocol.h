// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/bytes.h"
#include "phy/dsp/sample.h"

namespace gr::hamnet70::io {

/// One datagram between the simulated channel and a station. Both ends run on one machine, so
/// numbers travel in its own byte order.
struct AirMessage {
    enum class Type : uint8_t {
        // From the channel
        welcome,    ///< value: the sample rate in Hz
        heard,      ///< samples; value: how many of the station's own burst have aired
        gap,        ///< the station read too slowly, and samples are missing here
        burst_done, ///< once for each burst
        // From a station, which has one burst at a time
        join,        ///< value: the position; a sample, if any: the station's path loss in dB
        join_leaky,  ///< the same, for a station that hears its own bursts
        burst_part,  ///< samples, to be held until the burst is complete
        burst_live,  ///< samples, to air at once with more to follow
        burst_end,   ///< the burst is complete
        burst_abort, ///< the burst ends with what has aired
        // From anyone; value: the new setting. The channel also tells stations of a new cfo
        set_esn0,
        set_cfo,
        set_loss,
        drop, ///< value: how many samples every station loses without notice
        // From anyone; samples: see air_settings.h
        set_carriers,
        set_voices,
        set_impulses,
        set_fading,
        set_stalls,
        set_dmr_stations,
        set_terrain,
    };

    static constexpr size_t header_bytes = 16;
    static constexpr size_t max_samples = 4096;
    static constexpr size_t max_bytes = header_bytes + max_samples * sizeof(phy::Sample);

    Type type = Type::welcome;
    double value = 0;
    phy::Samples samples;
};

/// At most AirMessage::max_samples samples.
Bytes serialise_air_message(AirMessage::Type type, double value = 0, phy::SampleView samples = {});

/// Nothing unless the datagram is a message of this version with a finite value.
std::optional<AirMessage> parse_air_message(ByteView datagram);

} // namespace gr::hamnet70::io
