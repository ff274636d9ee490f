// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/dsp/sample.h"
#include "phy/format/packet_format.h"

namespace gr::hamnet70::phy {

/// What the receiver measured of one packet.
struct SignalReport {
    Modcod modcod = Modcod::qpsk;
    double time_s = 0;     ///< of the first preamble symbol, from the first sample given
    double duration_s = 0; ///< preamble, header and data
    double esn0_db = 0;
    double cfo_hz = 0; ///< carrier offset from the channel's centre
    double level_dbfs = 0;
};

struct ReceivedFrame {
    Bytes frame; ///< CRC included, and good
    SignalReport signal;
    Samples symbols; ///< the synchronised data symbols at unit power, if they were asked for
};

struct ReceiverCounters {
    uint64_t frames = 0;
    uint64_t frames_rescued = 0; ///< of those, by a next-best path or a second demodulation
    uint64_t preambles = 0;
    uint64_t bad_headers = 0; ///< reserved MODCODs and impossible lengths too
    uint64_t crc_failures = 0;
    uint64_t bad_samples = 0;     ///< not finite or absurdly large, and taken as zero
    uint64_t frames_combined = 0; ///< of the rescued, by the soft bits of an earlier copy

    ReceiverCounters& operator+=(const ReceiverCounters& more)
    {
        frames += more.frames;
        frames_rescued += more.frames_rescued;
        preambles += more.preambles;
        bad_headers += more.bad_headers;
        crc_failures += more.crc_failures;
        bad_samples += more.bad_samples;
        frames_combined += more.frames_combined;
        return *this;
    }
};

} // namespace gr::hamnet70::phy
