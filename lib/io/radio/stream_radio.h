// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/device_burst.h"
#include "io/radio/radio_device.h"
#include "io/radio/receive_queue.h"
#include "phy/dsp/downconverter.h"

#include <atomic>
#include <optional>

namespace gr::hamnet70::io {

struct StreamRadioSettings {
    ChannelPlacement rx;
    ChannelPlacement tx;
    double sample_rate_hz = 0; ///< the modem's
    double passband_hz = 0;
    double padding_s = 0;
};

/// A radio whose driver is a source that never pauses and a sink that takes bursts of known
/// length, as gr-uhd's and gr-soapy's are. The source goes on during a burst and hears it through
/// leakage, so those samples are dropped.
class StreamRadio : public RadioDevice
{
public:
    struct Outgoing {
        size_t count = 0;
        size_t burst_samples = 0; ///< the length of the burst that begins here, if one does
    };

    explicit StreamRadio(const StreamRadioSettings& settings);

    void start() override;
    void stop() noexcept override;
    void transmit(phy::SampleView burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;

    bool running() const { return d_running; }

    /// Takes what the driver's source delivers.
    void deliver(phy::SampleView samples, bool after_break);

    /// Samples of one burst for the driver's sink; none if the time passes first, and nothing
    /// once the radio has stopped.
    std::optional<Outgoing> fetch(std::span<phy::Sample> out, Duration timeout);

private:
    const StreamRadioSettings d_settings;
    ReceiveQueue<phy::Sample> d_received;
    phy::Downconverter d_downconverter;
    phy::Upconverter d_upconverter;
    std::atomic<bool> d_on_air = false;
    std::atomic<bool> d_streaming = false;
    std::atomic<uint64_t> d_driver_overflows = 0;

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::atomic<bool> d_running = false;
    std::optional<DeviceBurst> d_burst;
    size_t d_fetched = 0;
    Time d_first_fetch;
};

} // namespace gr::hamnet70::io
