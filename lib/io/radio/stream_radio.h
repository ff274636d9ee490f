// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/burst_blanker.h"
#include "io/radio/radio_guardian.h"
#include "io/radio/stream_driver.h"

#include <thread>

namespace gr::hamnet70::io {

/// A radio behind a StreamDriver. It reads in a thread of its own, and reckons when each burst has
/// left. The driver is closed when the radio stops, and opened again if it restarts.
class StreamRadio final : public RadioDevice
{
public:
    /// Opens the driver. The guardian may be none. `padding` is the silence around each burst.
    StreamRadio(OpenDriver open, std::unique_ptr<RadioGuardian> guardian, Duration padding);
    ~StreamRadio() override { stop(); }

    RadioTraits traits() const override { return d_traits; }
    RadioTiming timing() const override;
    StreamCentres set(const Frontend& frontend) override;
    void start() override;
    void stop() noexcept override;
    void transmit(DeviceBurst& burst) override;
    RadioInput receive(Duration timeout) override;
    RadioCounters counters() const override;
    RadioInfo info() const override { return d_info; }

private:
    void apply(const Frontend& frontend, const std::optional<Frontend>& before);
    void read_until_stopped();
    bool write_burst(DeviceBurst& burst);
    void write_block(phy::SampleView block, StreamDriver::Write how, Time deadline);
    std::optional<int64_t> choose_start();
    void count_faults(bool ran_dry);
    Duration time_of(size_t samples) const;

    const OpenDriver d_open;
    const std::unique_ptr<RadioGuardian> d_guardian;

    std::mutex d_control; ///< held to open, to set, to close and for the length of a burst
    std::unique_ptr<StreamDriver> d_driver;
    RadioTraits d_traits;
    const RadioInfo d_info;
    std::optional<Frontend> d_frontend;
    StreamCentres d_centres;
    StreamDriver::Blocks d_blocks;
    Time d_drained;                       ///< when all that was written will have aired
    std::optional<Duration> d_head_start; ///< of a timed burst; none once they have proved useless
    std::thread d_reader;

    ReceiveQueue<phy::Sample> d_received;
    BurstBlanker d_blanker;
    std::atomic<bool> d_running = false;
    std::exception_ptr d_read_error; ///< may be read once the flag is set
    std::atomic<bool> d_read_failed = false;
    std::atomic<uint64_t> d_driver_overflows = 0;
    std::atomic<uint64_t> d_underflows = 0;
    std::atomic<uint64_t> d_late_bursts = 0;
};

} // namespace gr::hamnet70::io
