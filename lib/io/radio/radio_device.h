// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"
#include "phy/dsp/sample.h"

#include <map>
#include <string>

namespace gr::hamnet70::io {

using RadioCounters = std::map<std::string, uint64_t>;
/// Driver, firmware and settings, with the keys of transceiver::info().
using RadioInfo = std::map<std::string, std::string>;

/// Silence that a radio transmits before and after each burst.
struct Padding {
    Duration before{};
    Duration after{};
};

/// Received samples that follow each other without a gap.
struct RadioInput {
    phy::Samples samples;
    bool after_break = false; ///< samples are missing between the previous input and this one
};

/// Where the modem's channel lies in one of a radio's sample streams.
struct ChannelPlacement {
    double device_rate_hz = 0;
    double offset_hz = 0;
};

/// A half-duplex radio, at the modem's sample rate. One thread receives while another transmits.
/// A radio that fails throws std::runtime_error from any call but stop().
class RadioDevice
{
public:
    virtual ~RadioDevice() = default;

    /// Begins to receive. May follow stop().
    virtual void start() = 0;

    /// Turns the radio off, and makes a transmit() that is under way return. From any thread.
    virtual void stop() noexcept = 0;

    /// Returns when the burst has left the antenna, or at once if the radio is stopped.
    virtual void transmit(phy::SampleView burst) = 0;

    /// What has arrived; no samples if the time passes first.
    virtual RadioInput receive(Duration timeout) = 0;

    virtual RadioCounters counters() const = 0;

    virtual RadioInfo info() const { return {}; }
};

} // namespace gr::hamnet70::io
