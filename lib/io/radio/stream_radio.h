// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/clip_counter.h"
#include "io/radio/device_burst.h"
#include "io/radio/receive_queue.h"
#include "io/radio/sample_clock.h"
#include "phy/dsp/downconverter.h"

#include <atomic>
#include <optional>

namespace gr::hamnet70::io {

struct StreamRadioSettings {
    ChannelPlacement rx;
    ChannelPlacement tx;
    double sample_rate_hz = 0; ///< the modem's
    double passband_hz = 0;
    Padding padding;
    RadioInfo info;
};

/// A radio whose driver receives without a pause and takes bursts of known length, as UHD and
/// SoapySDR do. It hears its own burst through leakage, so those samples are dropped. They are
/// found by counting, since a driver's buffers may deliver them long after the burst.
class StreamRadio : public RadioDevice
{
public:
    struct Outgoing {
        size_t count = 0;
        size_t burst_samples = 0; ///< the length of the burst that begins here, if one does
        bool ends_burst = false;
    };

    explicit StreamRadio(const StreamRadioSettings& settings);

    void start() override;
    void stop() noexcept override;
    /// Needs another thread to fetch() the burst.
    void transmit(phy::SampleView burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;
    RadioInfo info() const override { return d_settings.info; }

    bool running() const { return d_running; }

    /// Takes what the driver has received.
    void deliver(phy::SampleView samples, bool after_break, Time now = Clock::now());

    /// Samples of one burst for the driver; none if the time passes first, and nothing once the
    /// radio has stopped.
    std::optional<Outgoing> fetch(std::span<phy::Sample> out, Duration timeout);

    /// The two halves of transmit(), for a caller that fetches in between. The first returns the
    /// time by which a driver that still works has taken the burst.
    Time begin_burst(phy::SampleView burst);
    void finish_burst();

private:
    const StreamRadioSettings d_settings;
    ReceiveQueue<phy::Sample> d_received;
    phy::Downconverter d_downconverter;
    phy::Upconverter d_upconverter;
    ClipCounter d_clipping;
    std::atomic<uint64_t> d_driver_overflows = 0;

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::atomic<bool> d_running = false;
    std::optional<DeviceBurst> d_burst;
    size_t d_fetched = 0;
    Time d_burst_deadline;
    Time d_drained; ///< when all that was fetched will have aired

    // Apart from the rest, so that making a burst's samples never holds up the receiver.
    std::mutex d_blanking_mutex;
    SampleClock d_clock;
    uint64_t d_blank_from = 0; ///< the received samples that hold our own burst
    uint64_t d_blank_to = 0;
    std::atomic<bool> d_on_air = false;
};

} // namespace gr::hamnet70::io
